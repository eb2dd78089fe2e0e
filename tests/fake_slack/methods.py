"""The Web API. Each function is the method of that name, and takes the workspace and the call's arguments."""

import json
import time

from tests.fake_slack.limits import check_message, check_view
from tests.fake_slack.workspace import APP, BOT, TEAM, Post, Refusal, View

METHODS = {}
# Calls a minute: for each channel in the case of chat.postMessage, and otherwise for the workspace.
RATE_LIMITS = {"chat.postMessage": 60, "chat.update": 50, "conversations.info": 50, "conversations.open": 50}
OTHER_RATE_LIMIT = 100


def method(name, scope=""):
    def register(function):
        METHODS[name] = (function, scope)
        return function

    return register


def need_scope(slack, scope):
    if scope and scope not in slack.scopes:
        raise Refusal("missing_scope", scope)


def _json(value):
    return json.loads(value) if isinstance(value, str) else value


def _visible(slack, channel, use=""):
    facts = slack.channels.get(channel)
    if facts is None or (facts.get("is_private") and not facts["is_member"]):
        raise Refusal("channel_not_found")
    if use:
        need_scope(slack, f"{slack.kind_of(channel)}:{use}")
    return facts


def _check_writable(slack, channel):
    facts = _visible(slack, channel)
    if facts.get("is_archived"):
        raise Refusal("is_archived")
    if not facts["is_member"]:
        raise Refusal("not_in_channel")


def content(slack, args):
    text, blocks = args.get("text") or "", _json(args.get("blocks")) or []
    check_message(text, blocks, slack.unknown_blocks)
    return {"text": text, "blocks": blocks}


def _post(slack, channel, args, **more):
    _check_writable(slack, channel)
    thread = args.get("thread_ts") or ""
    if thread and any(post.ts == thread and post.thread for post in slack.posts):
        raise Refusal("cannot_reply_to_message", "thread_ts must be the parent's")
    slack.posts.append(post := Post(channel, slack.new_ts(), thread, **more))
    return post


def _page(items, key, args):
    start = int(args.get("cursor") or 0)
    end = start + min(int(args.get("limit") or 100), 100)
    return {key: items[start:end], "response_metadata": {"next_cursor": str(end) if end < len(items) else ""}}


@method("auth.test")
def _(slack, args):
    return {"team": "Glassworks", "team_id": TEAM, "enterprise_id": slack.enterprise, "user_id": BOT, "bot_id": "B0BOT"}


@method("apps.connections.open")
def _(slack, args):
    warning = {} if slack.socket_mode else {"response_metadata": {"messages": ["[WARN] Socket Mode is not turned on."]}}
    return {"url": f"{slack.url.replace('http', 'ws')}/socket?ticket={slack.new_id('t')}", **warning}


@method("bots.info", "users:read")
def _(slack, args):
    return {"bot": {"id": args["bot"], "app_id": APP}}


@method("blocks.validate")
def _(slack, args):
    try:
        if "view" in args:
            check_view(_json(args["view"]), slack.unknown_blocks)
        else:
            content(slack, args)
    except Refusal as refusal:
        errors = [{"pointer": "/0", "code": "failed_constraint", "message": refusal.detail}]
        return {"ok": False, "error": "invalid_view" if "view" in args else "invalid_blocks", "errors": errors}
    return {}


@method("chat.postMessage", "chat:write")
def _(slack, args):
    channel = slack.direct(args["channel"]) if args["channel"] in slack.users else args["channel"]
    post = _post(slack, channel, args, **content(slack, args))
    return {"channel": post.channel, "ts": post.ts}


@method("chat.postEphemeral", "chat:write")
def _(slack, args):
    _check_writable(slack, args["channel"])
    if args["user"] not in slack.members[args["channel"]]:
        raise Refusal("user_not_in_channel")
    return {"message_ts": _post(slack, args["channel"], args, to=args["user"], **content(slack, args)).ts}


@method("chat.update", "chat:write")
def _(slack, args):
    _check_writable(slack, args["channel"])
    for post in reversed(slack.posts):
        if (post.channel, post.ts, post.to) == (args["channel"], args["ts"], ""):
            before = post.words
            vars(post).update(content(slack, {"blocks": post.blocks} | args))  # blocks stay unless they are named
            post.earlier.append(before)
            return {"channel": post.channel, "ts": post.ts}
    raise Refusal("message_not_found")


@method("chat.delete", "chat:write")
def _(slack, args):
    for post in slack.posts:
        if (post.channel, post.ts, post.to) == (args["channel"], args["ts"], ""):
            slack.posts.remove(post)
            return {}
    raise Refusal("message_not_found")


@method("conversations.history")
@method("conversations.replies")
def _(slack, args):
    _visible(slack, args["channel"], "history")
    place, span = (
        (args["channel"], args.get("ts", "")),
        (float(args.get("oldest", 0)), float(args.get("latest", "inf"))),
    )
    found = [
        *(
            {"ts": post.ts, "user": BOT, "text": post.text, "blocks": post.blocks}
            for post in slack.posts
            if (post.channel, post.thread) == place and not post.to
        ),
        *(message for message in slack.said if (message["channel"], message.get("thread_ts", "")) == place),
    ]
    ends = span if args.get("inclusive") in {"1", "true", True} else ()
    found = [each for each in found if span[0] < float(each["ts"]) < span[1] or float(each["ts"]) in ends]
    return _page(sorted(found, key=lambda each: float(each["ts"]), reverse="ts" not in args), "messages", args)


@method("conversations.info")
def _(slack, args):
    return {"channel": _visible(slack, args["channel"], "read")}


@method("conversations.members")
def _(slack, args):
    _visible(slack, args["channel"], "read")
    return _page(sorted(slack.members[args["channel"]]), "members", args)


@method("conversations.open", "im:write")
def _(slack, args):
    if args["users"] not in slack.users:
        raise Refusal("user_not_found")
    return {"channel": {"id": slack.direct(args["users"])}}


@method("users.conversations", "channels:read")
def _(slack, args):
    need_scope(slack, "groups:read" if "private_channel" in args.get("types", "") else "")
    joined = [facts for channel, facts in slack.channels.items() if args.get("user") in slack.members[channel]]
    seen = [facts for facts in joined if not facts.get("is_im") and (facts["is_member"] or not facts.get("is_private"))]
    return _page(seen, "channels", args)


@method("users.info", "users:read")
def _(slack, args):
    if args["user"] not in slack.users:
        raise Refusal("user_not_found")
    return {"user": slack.users[args["user"]]}


@method("files.info", "files:read")
def _(slack, args):
    if args["file"] not in slack.files:
        raise Refusal("file_not_found")
    return {"file": {key: value for key, value in slack.files[args["file"]].items() if key != "data"}}


@method("files.getUploadURLExternal", "files:write")
def _(slack, args):
    if int(args["length"]) < 1:
        raise Refusal("invalid_arguments", "length must be positive")
    file = slack.new_id("F")
    slack.files[file] = {"id": file, "name": args["filename"], "size": int(args["length"])}
    return {"file_id": file, "upload_url": f"{slack.url}/upload/{file}"}


@method("files.completeUploadExternal", "files:write")
def _(slack, args):
    for named in _json(args["files"]):
        file = slack.files.get(named["id"], {})
        if "channels" in file or len(file.get("data", b"")) != file.get("size"):
            raise Refusal("file_not_found")
        if slack.images_only and not file["data"].startswith(b"\x89PNG"):
            raise Refusal("file_uploads_except_images_disabled")
        post = _post(slack, args["channel_id"], args, file=file)
        file.update(
            title=named.get("title", ""), channels=[post.channel], url_private=f"{slack.url}/download/{file['id']}"
        )
        file["shares"] = {"public": {post.channel: [{"ts": post.ts}]}}
    return {"files": _json(args["files"])}


@method("files.delete", "files:write")
def _(slack, args):
    if slack.files.pop(args["file"], None) is None:  # the message that shared it stays
        raise Refusal("file_not_found")
    return {}


@method("views.open")
def _(slack, args):
    if args["trigger_id"] not in slack.triggers:
        raise Refusal("exchanged_trigger_id")
    check_view(_json(args["view"]), slack.unknown_blocks)
    user, pulled = slack.triggers.pop(args["trigger_id"])
    if time.monotonic() - pulled > slack.deadline:
        raise Refusal("expired_trigger_id")
    slack.modals.append(view := View(slack.new_id("V"), user, _json(args["view"])))
    return {"view": {"id": view.id}}


@method("views.update")
def _(slack, args):
    check_view(_json(args["view"]), slack.unknown_blocks)
    for view in slack.modals:
        if view.id == args["view_id"]:
            view.body = _json(args["view"])
            return {"view": {"id": view.id}}
    raise Refusal("not_found")


@method("views.publish")
def _(slack, args):
    check_view(_json(args["view"]), slack.unknown_blocks)
    slack.homes[args["user_id"]] = view = View(slack.new_id("V"), args["user_id"], _json(args["view"]))
    return {"view": {"id": view.id}}

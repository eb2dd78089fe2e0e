"""A Slack on loopback that speaks HTTP and WebSocket, enforces Slack's limits and injects faults.

    with FakeSlack() as slack:
        ...  # start the bot with slack.environment(), or slack.config(); for HTTP, pass either one a port
        slack.wait_until_listening()
        slack.say("example")                    # mentions the bot in #plant
        slack.press(slack.wait_for("Solve"), "Solve")
        slack.fail("chat.update", status=429, retry_after=1)
        slack.wait_for("Total")

`FakeSlack` is the driver, and may be used from many threads. It is a `Workspace` too, with `posts` and `calls`.
"""

from tests.fake_slack.driver import Delivery, FakeSlack, free_port, wait_until
from tests.fake_slack.workspace import ANA, BOT, CHANNEL, TEAM, Post, View

__all__ = ["ANA", "BOT", "CHANNEL", "TEAM", "Delivery", "FakeSlack", "Post", "View", "free_port", "wait_until"]

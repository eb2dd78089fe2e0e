# Paste into "Create New App > From a manifest". This is for Socket Mode, which needs no public address.
# For HTTP, set socket_mode_enabled to false and fill in the three lines marked HTTP.
display_information:
  name: glassplan
  description: Plans production for a glass container plant.
  background_color: "#14532d"
features:
  bot_user:
    display_name: glassplan
    always_online: true
  app_home:
    home_tab_enabled: true
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false
  shortcuts:
    - name: Use these files
      type: message
      callback_id: use_files
      description: Read this message's files or cells as plant data
  slash_commands:
    - command: /plan
      description: Plan production, or ask what if
      usage_hint: help | example | solve | whatif furnace 340 | today
      should_escape: true
      # url: https://bot.example.com/slack/events  # HTTP
oauth_config:
  scopes:
    bot:
      - app_mentions:read
      - chat:write
      - commands
      - files:read
      - files:write
      - im:history
      - im:write
      # Tells guests from members.
      - users:read
      # Tell which channels are shared with other organisations, and who is in them. The channel_ events need them.
      - channels:read
      - groups:read
      - mpim:read
      # Pick up tables shared without a mention, and check for a post before repeating it.
      - channels:history
      - groups:history
      - mpim:history
settings:
  socket_mode_enabled: true
  org_deploy_enabled: false
  token_rotation_enabled: false
  interactivity:
    is_enabled: true
    # request_url: https://bot.example.com/slack/events  # HTTP
  event_subscriptions:
    # request_url: https://bot.example.com/slack/events  # HTTP
    bot_events:
      - app_home_opened
      - app_mention
      - channel_id_changed
      - channel_shared
      - channel_unshared
      - message.channels
      - message.groups
      - message.im
      - message.mpim

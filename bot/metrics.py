"""The Prometheus counters and histograms that the bot updates as it works. `bot.ops.monitor` serves them."""

from prometheus_client import Counter, Histogram

REQUESTS = Counter("glassplan_requests", "Requests stored in the inbox")
ACCEPT_SECONDS = Histogram("glassplan_accept_seconds", "Time to store a request, which its acknowledgement waits for")
TURNS = Counter("glassplan_turns", "Requests and job results dealt with", ["outcome"])
TURN_SECONDS = Histogram("glassplan_turn_seconds", "Time to deal with a request or a job result")
JOBS = Counter("glassplan_job_events", "Jobs started, interrupted and abandoned", ["event"])
POSTS = Counter("glassplan_posts", "Tries at sending a message or a file", ["outcome"])

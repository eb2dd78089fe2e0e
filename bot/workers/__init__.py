"""Running queued jobs in worker processes.

The `supervisor` picks jobs by the rules in `fairness` and gives them to a `pool`. The local pool keeps worker processes
warm: `worker` is the program that they run, `process` is the parent's handle on one, and `attempt` connects it to the
database for one job. With Redis configured, `celery_pool` sends jobs to other machines instead, where `celery_host`
runs them in a local pool.
"""

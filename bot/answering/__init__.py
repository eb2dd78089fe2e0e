"""Running commands, reading files and drawing charts, away from the server.

`work` has what is done: functions that read the database and return what is to be stored. The `pool` runs them in warm
processes, with limits on time and memory. `program` is what those processes run, after `warm_up`, and `process` is the
server's handle on one, and `link` has what passes between them.
"""

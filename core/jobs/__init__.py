"""Each stage of a run is a Celery task with a row in the database, and the row decides.

A worker claims the row, sends heartbeats, and commits all of the stage's results or none. Workers also sweep
for jobs whose heartbeat has stopped or whose message was lost. So the broker holds nothing that needs saving,
and a run that Ctrl-C interrupted goes on at the next `serve`. Until a run is done, none of it is served.

The API and the command check a run's input before they queue it. A page does not wait for that: its run
begins with a job that gathers the interviews, if there are any, and one that checks the tables.

`tests/faults` does each of these to real processes:

- A message is delivered twice. The job runs once.
- Redis takes connections but does not answer. A request that queues a run waits two seconds and then answers
  as usual, and a sweep queues the run once Redis is back.
- PostgreSQL crashes. Jobs start again once it is back.
- The store is down. A job is tried three times, about 40 seconds apart, and then its run fails and says why.
- The disk is full. A run fails and says why, or waits if SQLite cannot record even that.
"""

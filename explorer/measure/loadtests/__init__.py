"""The output of load test tools, read into runs, and the throughput that the runs prove."""

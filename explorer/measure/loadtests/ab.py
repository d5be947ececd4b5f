"""ApacheBench."""

from collections.abc import Iterator

from explorer.measure.loadtests.output import COUNT, NUMBER, Block, Output, number
from explorer.measure.loadtests.run import Run, percentile, share

NAME = "ab"
MORE_PERCENTILES = "Run it without -d, and it prints p50, p66, p75, p80, p90, p95, p98 and p99."


def read(output: Output) -> Iterator[Run]:
    for banner in output.blocks("this is apachebench"):
        if not banner.find("concurrency level:"):
            raise output.cut_off(banner.line, "ab", "its results")
    for block in output.blocks("concurrency level:"):
        yield _run(output, block)


def _run(output: Output, block: Block) -> Run:
    requests, failed = block.count("complete requests:"), block.count("failed requests:")
    rate = block.find(rf"requests per second: ?({NUMBER}) \[")
    if requests is None or failed is None or not rate:
        raise output.cut_off(block.line, "ab", 'its "Requests per second" line')
    table, end, _ = block.text.partition("percentage of the requests served")[2].partition("(longest")
    ranks = Block(block.line, table, "").find_all(rf"({COUNT})% ({COUNT})\b")
    latency_ms = {percentile(int(rank)): float(time) for rank, time in ranks}
    if not end and (table or not block.find(r"total: \d+ \d+ \S+")):
        raise output.cut_off(block.line, "ab", "the end of its latencies")
    if mean := block.find(rf"time per request: ?({NUMBER}) \[ms\] \(mean\)"):
        latency_ms["mean"] = number(mean[1])

    kinds = block.find(rf"\(connect: ({COUNT}), (?:receive: ({COUNT}), )?length: ({COUNT}), exceptions: ({COUNT})\)")
    connect, receive, length, exceptions = (int(count or 0) for count in kinds.groups()) if kinds else (failed, 0, 0, 0)
    # One broken request can count as a receive, a length and an exception. Another length alone is no failure.
    broken = connect + max(receive, exceptions)
    errors = min(broken + (block.count("non-2xx responses:") or 0), requests)
    caution = f"ab saw {length:,} responses of another length than the first. They count as good; -l tells ab so."
    path = block.before.rpartition("document path: ")[2].partition("\n")[0] if "document path: " in block.before else ""
    return Run(
        tool="ab",
        line=block.line,
        throughput=number(rate[1]) * (1 - share(errors, requests)),
        requests=requests,
        errors=errors,
        error_share=share(errors, requests),
        latency_ms=latency_ms,
        connections=block.count("concurrency level:"),
        url=path or None,
        cautions=(caution,) if length > broken else (),
    )

from benchmarks.serving import Reply, faults, summary

CALL = ("/synthesize", "{}")


def judged(digests, megabytes):
    replies = [Reply(CALL, digest, 0.1, mb) for digest, mb in zip(digests, megabytes, strict=True)]
    return faults(summary(replies, 1.0, [Reply(CALL, b"a", 0.1, 100)]))


def test_a_sound_run_has_no_fault():
    assert judged([b"a"] * 4, [80, 100, 101, 102]) == []


def test_errors_differences_and_growth_are_each_found():
    assert judged([b"b", None, b"b", b"a"], [100, 100, 120, 140]) == [
        "1 requests failed",
        "2 replies differed",
        "memory grew from 100 to 140 MB",
    ]

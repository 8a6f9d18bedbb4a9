"""The process pool is fair between callers, and ends a job that costs too much."""

import asyncio
import os
import time
from operator import mul

import pytest

from ventanilla.errors import VentanillaError
from ventanilla_platform.work.pool import ProcessPool, Share, WorkerDied


@pytest.fixture
async def pool():
    shares = {"request": Share(2, 60), "verdict": Share(1, 60), "stamp": Share(1, 0.1)}
    yield (opened := ProcessPool(shares, 200 * 2**20))
    await opened.close()


async def test_a_job_runs_in_another_process_of_low_priority(pool):
    assert await pool.run(os.getpid, caller="A") != os.getpid()
    assert await pool.run(os.nice, 0, caller="A") > os.nice(0)


async def test_a_jobs_error_is_its_callers(pool):
    with pytest.raises(ValueError, match="ten"):
        await pool.run(int, "ten", caller="A")


async def test_a_caller_with_many_jobs_takes_turns_with_the_others(pool):
    served = []

    async def job(caller):
        async with pool.turn(caller, "verdict") as turn:
            served.append(await turn.run(str, caller))

    await asyncio.gather(*map(job, "AAAABC"))
    assert "".join(served) == "ABCAAA"


async def test_endless_jobs_hold_up_neither_another_caller_nor_another_purpose(pool):
    endless = [asyncio.create_task(pool.run(time.sleep, 600, caller="A")) for _ in range(5)]
    assert await pool.run(mul, 2, 3, caller="B") == 6
    assert await pool.run(mul, 2, 4, caller="A", purpose="verdict") == 8
    assert all(task.cancel() for task in endless)
    await asyncio.wait(endless)


@pytest.mark.parametrize(
    ("code", "purpose", "limit"),
    [("", "stamp", "0.1 s"), ("held = b'x' * 2**28", "request", "200 MiB")],
)
async def test_a_job_past_a_limit_is_ended_and_the_next_one_runs(pool, code, purpose, limit):
    with pytest.raises(VentanillaError) as stopped:
        await pool.run(
            exec, f"{code}\nimport time; time.sleep(600)", {}, caller="A", purpose=purpose
        )
    assert (stopped.value.code, stopped.value.params["limit"]) == ("too-costly", limit)
    assert await pool.run(mul, 2, 3, caller="A") == 6


async def test_a_process_that_dies_fails_only_its_job(pool):
    with pytest.raises(WorkerDied):
        await pool.run(os._exit, 9, caller="A")
    assert await pool.run(mul, 2, 3, caller="A") == 6


async def test_a_job_cancelled_in_the_middle_of_its_answer_gives_its_place_back(pool):
    endless_answer = "import os\nwhile True: os.write(3, bytes([1]) * 2**16)"
    await pool.run(mul, 2, 3, caller="A")
    job = asyncio.create_task(pool.run(exec, endless_answer, {}, caller="A", purpose="verdict"))
    await asyncio.sleep(0.2)
    job.cancel()
    assert await pool.run(mul, 2, 3, caller="A", purpose="verdict") == 6

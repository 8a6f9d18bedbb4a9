import dataclasses
import shutil
import signal
import subprocess
import sys
import time

import pytest

from tests.local.helpers import another_up, eventually, failure_of, kill, process_of
from ventanilla_server.local.home import Home
from ventanilla_server.local.processes import PidFile, is_alive
from ventanilla_server.local.supervisor import Program, Supervisor

SLEEPER = Program("sleeper", ["sleep", "300"])
START_SLEEPER = "supervisor.start(Program('sleeper', ['sleep', '300']))"
# Started outside the main thread, a child gets no signal when its parent dies.
START_ORPHAN = (
    f"thread = threading.Thread(target=lambda: {START_SLEEPER}); thread.start(); thread.join()"
)


def shell(name, script, **options):
    return Program(name, ["sh", "-c", script], **options)


def log_of(home, name):
    return (home.path / "logs" / f"{name}.log").read_text()


def start_and_hear(supervisor, home, program):
    supervisor.start(program)
    supervisor.wait_until(program.name, lambda: log_of(home, program.name), 30)


class TestStarting:
    def test_output_is_appended_to_the_programs_log(self, home, supervisor):
        for word in ("one", "two"):
            supervisor.run(shell("echo", "echo $WORD >&2", env={"WORD": word}), 30)
        assert log_of(home, "echo") == "one\ntwo\n"

    def test_a_huge_log_is_set_aside_at_the_next_start(self, home, supervisor, monkeypatch):
        monkeypatch.setattr("ventanilla_server.local.logfile.ROTATE_AT_BYTES", 3)
        for word in ("one", "two"):
            supervisor.run(Program("echo", ["echo", word]), 30)
        assert log_of(home, "echo") == "two\n"
        assert (home.path / "logs" / "echo.log.1").read_text() == "one\n"

    def test_a_program_leads_its_own_process_group(self, supervisor):
        check = "import os; assert os.getpgid(0) == os.getpid()"
        supervisor.run(Program("check", [sys.executable, "-c", check]), 30)

    def test_an_early_exit_is_reported_at_once_with_that_runs_last_lines(self, home, supervisor):
        supervisor.run(shell("broken", "echo yesterday"), 30)
        supervisor.start(shell("broken", "echo 'no {space}'; echo left; exit 3"))
        code, message = failure_of(supervisor.wait_until, "broken", lambda: False, 3600)
        assert code == "program-exited"
        assert "status 3" in message
        assert message.endswith("broken.log, which ends:\n    no {space}\n    left")

    def test_a_program_that_is_never_ready_times_out(self, supervisor):
        supervisor.start(SLEEPER)
        code, message = failure_of(supervisor.wait_until, "sleeper", lambda: False, 0.1)
        assert code == "program-timed-out"
        assert "sleeper.log" in message

    def test_a_missing_program_is_a_plain_error_and_is_not_retried(self, supervisor, tmp_path):
        code, _ = failure_of(supervisor.start, Program("ghost", [tmp_path / "ghost"]))
        assert code == "cannot-run"
        assert supervisor.revive() == []


class TestReviving:
    def test_a_killed_program_is_restarted(self, home, supervisor):
        supervisor.start(SLEEPER)
        assert supervisor.revive() == []
        kill(first := process_of(home, "sleeper"))
        assert eventually(supervisor.revive) == ["sleeper"]
        assert process_of(home, "sleeper").pid != first.pid

    def test_a_program_that_keeps_dying_waits_longer_each_time(self, supervisor):
        supervisor.start(shell("broken", "exit 1"))
        started = time.monotonic()
        for _ in range(3):
            eventually(supervisor.revive)
        assert time.monotonic() - started >= 0.5 + 1

    def test_a_stopped_program_stays_down_until_resumed(self, home, supervisor):
        supervisor.start(SLEEPER)
        first = process_of(home, "sleeper")
        supervisor.stop("sleeper")
        assert (is_alive(first), supervisor.revive()) == (False, [])
        supervisor.resume("sleeper")
        assert is_alive(process_of(home, "sleeper"))


class TestStopping:
    def test_programs_stop_in_reverse_order_each_with_its_signal(self, home, tmp_path):
        with Supervisor(home) as supervisor:
            for name, stop in (("first", signal.SIGUSR1), ("second", signal.SIGTERM)):
                script = f"trap 'echo {name} >> order; exit' {stop:d}; echo up; sleep 300 & wait"
                start_and_hear(
                    supervisor, home, shell(name, script, stop_signal=stop, cwd=tmp_path)
                )
        assert (tmp_path / "order").read_text().split() == ["second", "first"]
        assert list((home.path / "run").iterdir()) == []

    def test_a_stubborn_program_is_killed_with_its_children(self, home, supervisor):
        script = "trap '' TERM; sleep 300 & echo up; wait"
        start_and_hear(supervisor, home, shell("stubborn", script, stop_timeout_s=0.1))
        parent = process_of(home, "stubborn")
        [child] = parent.children()
        supervisor.stop("stubborn")
        eventually(lambda: not is_alive(parent) and not is_alive(child))

    def test_ctrl_c_during_start_up_stops_what_had_started(self, home):
        def press_ctrl_c():
            raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt), Supervisor(home) as supervisor:  # noqa: PT012
            supervisor.start(SLEEPER)
            sleeper = process_of(home, "sleeper")
            supervisor.wait_until("sleeper", press_ctrl_c, 30)
        assert not is_alive(sleeper)


class TestAfterKillingUp:
    @pytest.mark.skipif(sys.platform != "linux", reason="only Linux signals orphans")
    def test_children_end_with_their_parent(self, home):
        with another_up(home, START_SLEEPER) as up:
            sleeper = process_of(home, "sleeper")
            up.kill()
        eventually(lambda: not is_alive(sleeper))

    def test_the_next_up_stops_a_child_that_survived(self, home):
        with another_up(home, START_ORPHAN) as up:
            sleeper = process_of(home, "sleeper")
            up.kill()
        assert is_alive(sleeper)
        with Supervisor(home):
            assert not is_alive(sleeper)

    def test_a_process_that_reuses_a_recorded_pid_is_left_alone(self, home):
        with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as stranger:
            record = PidFile.of_child(stranger.pid, signal.SIGKILL)
            earlier = dataclasses.replace(record, created_at=record.created_at - 60, parent_pid=0)
            earlier.write(home.folder("run") / "old.pid")
            with Supervisor(home):
                assert stranger.poll() is None

    def test_a_copy_of_a_running_home_leaves_the_original_running(self, home, supervisor, tmp_path):
        supervisor.start(SLEEPER)
        with Supervisor(Home(shutil.copytree(home.path, tmp_path / "copy"))):
            assert is_alive(process_of(home, "sleeper"))

    def test_a_damaged_pid_file_is_discarded(self, home):
        (damaged := home.folder("run") / "old.pid").write_text("12")
        with Supervisor(home):
            assert not damaged.exists()

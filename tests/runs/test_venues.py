import psutil
import pytest

from pdpt.errors import SolverError
from pdpt.options import Options
from pdpt.runs.venues import Venues
from tests.waiting import wait_for


def test_a_process_serves_runs_in_turn_and_its_death_costs_one_run_its_bound(open_lab, relay):
    own = open_lab(niceness=1).workspace()
    day = own.add_instance(relay)
    others = set(psutil.Process().children())

    def started():
        run_id = own.start(day, "search", Options(time_limit=3600, bound=1))
        wait_for(lambda: own.run(run_id).cost == 32)
        [process] = set(psutil.Process().children()) - others
        return run_id, process

    def ending(run_id):
        wait_for(lambda: not own.run(run_id).active)
        return own.run(run_id).state, own.plan(run_id).cost, own.run(run_id).bound

    run_id, first = started()
    assert first.nice() != psutil.Process().nice()
    own.stop(run_id)
    assert ending(run_id) == ("stopped", 32, 1)

    run_id, second = started()
    assert second == first
    second.kill()
    assert ending(run_id) == ("failed", 32, None)
    assert "ended abruptly" in own.run(run_id).error

    run_id = own.start(day, "search", Options(iterations=200))
    assert ending(run_id) == ("finished", 32, None)


def test_an_error_in_the_process_arrives_in_words(
    relay,
):
    with Venues(niceness=1).one() as venue:
        with pytest.raises(SolverError, match="there is no solver 'oracle'"):
            venue.load("oracle", relay)
        assert not venue.usable

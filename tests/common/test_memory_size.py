import pytest

from common.diagnostics import Refused
from common.limits import MAX_CELLS
from common.loader import memory_with_stack


@pytest.mark.parametrize(("room", "help"), [(10, "use --stack 10 or less"), (0, "the data fills memory")])
def test_the_stack_may_take_the_room_that_the_data_leaves(room, help):
    assert memory_with_stack(MAX_CELLS - room, room, "p.avm") == MAX_CELLS
    with pytest.raises(Refused, match=help):
        memory_with_stack(MAX_CELLS - room, room + 1, "p.avm")

"""Questions.

Each preset of the playground is an instance with a question. The reader gets the answer only on
asking, since a guess that turns out wrong teaches more than a fact. Each instance is as small as
its point allows.
"""

from typing import NamedTuple


class Question(NamedTuple):
    """A preset. With `pick`, the optimum is hidden until the reader has tried."""

    address: str
    question: str
    answer: str
    pick: bool = False


QUESTIONS = {
    "Greedy fails": Question(
        "jobs=0,4,6,6;0,3,5,4;1,3,6,4;5,2,8,1",
        "Ash is the heaviest job, and earns the most for each unit of time. Is it in the best set? "
        "Tick the jobs that you would finish on time.",
        "No. Ash leaves no room for Beech or Cedar, which together weigh 8. With Dogwood that "
        "makes 9, and Ash with Dogwood only 7.",
        pick=True,
    ),
    "Case 2 is needed": Question(
        "jobs=2,2,4,2;0,4,6,3",
        "Both jobs are on time, but case 1 cannot find that. Why not? How far must you drag "
        "Beech's due date before case 1 can?",
        "Case 1 runs Beech after Ash, from 4 to 8. Only case 2 lets it use the time before Ash. "
        "From a due date of 8 on, case 1 is on time too, though case 2 still ends sooner.",
    ),
    "P differs from C": Question(
        "jobs=0,2,2,1;2,1,3,1;4,1,5,1;0,4,6,2",
        "Case 2 of C₄(0, 4) needs a weight of 1 before r′ = 4. Open its entry of P. Is the set "
        "behind that the one behind C₃(0, 1)?",
        "No. Ash ends first, so it is behind C₃(0, 1). But Beech does less work, so it is behind "
        "P₄(0, 4, 1), and only Beech leaves Dogwood enough idle time.",
    ),
    "Agreeable dates": Question(
        "jobs=0,4,7,7;1,4,8,6;4,4,11,4;5,5,12,3;6,3,13,6;10,2,17,2",
        "What is released first is due first. Slide j: does case 2 win anywhere? Then change one "
        "window so that it does.",
        "Nowhere, since no earlier job is released after job j. Drag Fir's release to 0, say. "
        "It can then run in a gap before a last block, and case 2 wins some entries.",
    ),
}

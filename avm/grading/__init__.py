"""Grading a class. Nothing here prints: `avm.cli.grade` does that.

1. `spec_reader` reads the `cases`, and `submissions` finds the students' work in folders and `archives`.
2. `grader` shares the work out. `assembling` or `compilers` makes object files of it, a `worker` process
   runs a `trial` for each case, and `marks` judges what it did.
3. `reports`, `feedback` and `gradebook` turn the grades into text and files. `roster` says whose each is.
"""

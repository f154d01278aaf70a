"""The memory that the stepper, a kernel and a recorder share. All three take its rows from here.

The memory is a stack of *rows*. A row holds one number for each *lane* of a vector register, so
it is `width` numbers long. Rows are grouped into *sheets* of equal length:

    scratch     the kernel's working rows, at negative row numbers (see `rk4.KernelLayout`)
    sheet 0     the values: the rows named below, the states, the parameters, the kernel's own rows
    sheet 1     the tangents of the times, states and parameters in the same rows of sheet 0, by the
                first `width` inputs; and then the kernel's own rows of tangents
    sheet 2     the same by the next `width` inputs, and so on

In a batch there is only sheet 0, and each lane is a different run. With tangents all lanes of
sheet 0 hold the same run, and each further sheet is one *group* of tangents.

Time is cut into *pieces* at every whole day and every switch. The kernel takes one piece a call.
"""

#: In a sheet of tangents, the slope that each lane takes at a kink: from above (1), from below
#: (-1) or their mean (0).
SIDE = 0
#: The time at which the current piece starts, in days.
PIECE_START = 1
#: The number of steps into which the kernel has cut the current piece.
STEP_COUNT = 2
#: 1 in a lane that has just reached a whole day, so that its triggered measures read their series
#: and decide whether to switch (see formulas/triggers.py).
LOOKING = 3
#: 1 in a piece that ends at a switch or ends the run. A recorder keeps the steps beside those.
AT_SWITCH = 4
#: The time at which the current piece ends, in days.
PIECE_END = 5
#: The kernel's verdict on the last piece: `FAILED`, `REJECTED`, `ACCEPTED` or `FRESH`.
VERDICT = 6
#: The time for which the triggered measures' parameters were last set.
TRIGGER_TIME = 7
#: The time of the next switch of any triggered measure.
NEXT_TRIGGER = 8
#: The number of steps that the last piece's error suggests for the next piece.
SUGGESTED_STEPS = 9
#: A factor on the fewest steps that the rates need.
REFINE = 10
#: The error allowed in a piece, as a share of each state's largest size so far.
TOLERANCE = 11
#: For that purpose, a smaller size counts as this.
SIZE_FLOOR = 12
#: These two replace `TOLERANCE` and `SIZE_FLOOR` in a piece that already has the most steps. They
#: are looser, because an error beyond them fails the run.
GROSS_TOLERANCE = 13
GROSS_SIZE_FLOOR = 14
#: The number of the lane's run, which a recorder writes into its records.
RUN_NUMBER = 15
#: The two days between which a recorder keeps every step.
RECORD_FROM = 16
RECORD_TO = 17
#: The first state. The other carried states follow it, and then the parameter inputs (see `System`
#: for both). The worked example in stepper.py uses this number.
STATES = 18

#: The caller supplies each run's initial values for the rows from this one to the last state (see
#: stepping/initial_rows.py). So a new row that needs an initial value must come after it.
FIRST_INITIAL = PIECE_END

#: The values of `VERDICT`. Compiled code compares them by size, so their order matters. A rejected
#: piece is taken again with more steps. `FRESH` stands before a run's first piece.
FAILED, REJECTED, ACCEPTED, FRESH = range(4)

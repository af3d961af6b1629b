"""Background work: a panel's job, and the threads on which jobs take turns."""

"""A flag for `control.scope` that sets itself by the clock."""

import time


class Deadline:
    def __init__(self, seconds):
        self._end = time.monotonic() + seconds

    def is_set(self):
        return time.monotonic() >= self._end

"""Run as a script: pip, choosing what it would on another machine.

    python pip_elsewhere.py MARKERS_AS_JSON [arguments for pip]

Pip's own `--platform` is not enough, for two reasons. It evaluates environment markers for this
machine. And it insists on `--only-binary`, under which pip goes back to an older release that has a
wheel, where a user's pip would take the newest and compile it. So this reaches into pip, and
`test_platforms.py` checks that each of the changes has its effect.
"""

import json
import sys

from pip._internal.cli import cmdoptions
from pip._internal.cli.main import main
from pip._internal.distributions.sdist import SourceDistribution
from pip._vendor.packaging import markers


def refuse_to_build(source, *_, **__):
    sys.exit(f"no wheel: {source.req.link.filename}")


if __name__ == "__main__":
    elsewhere = markers.default_environment() | json.loads(sys.argv[1])
    markers.default_environment = elsewhere.copy
    cmdoptions.check_dist_restriction = lambda *_, **__: None
    SourceDistribution.prepare_distribution_metadata = refuse_to_build
    sys.exit(main(sys.argv[2:]))

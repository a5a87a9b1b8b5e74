"""The flags of `network`. Scripts rely on these names, so none may be removed or changed."""

import argparse

from lineward.cli.flags import as_of_flag
from lineward.domain.register.network import FITTED_AS_WORK

RULE_FLAGS = {
    "switch_hours": ("H", "the time to switch by hand"),
    "remote_switch_min": ("MINUTES", "the time to switch by remote control"),
    "fuse_success": ("P", "the share of its faults that a fuse clears, such as 0.9"),
    "transfer_success": ("P", "the share of transfers over ties that succeed"),
}
"""Each stands in for the setting of its name."""


def network_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--line", metavar="NAME")
    for key, (metavar, meaning) in RULE_FLAGS.items():
        parser.add_argument(f"--{key.replace('_', '-')}", type=float, metavar=metavar, help=meaning)
    parser.add_argument(
        "--place", choices=FITTED_AS_WORK, default="", help="rank the sites for one more device"
    )
    as_of_flag(parser)

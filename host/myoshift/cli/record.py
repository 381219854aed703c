"""``myoshift record``."""

import argparse
import dataclasses

import myoshift
from myoshift.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", required=True, metavar="SESSION", help="the session file, such as a.myo"
    )
    options.add_port(parser)
    parser.add_argument(
        "--seconds", type=options.positive, metavar="S", help="when to end (default: at Ctrl-C)"
    )
    parser.add_argument(
        "--name", action="append", metavar="TEXT", help="a channel's name; one for each, in order"
    )
    parser.add_argument(
        "--note", action="append", metavar="TEXT", help="a note to keep in the session; repeatable"
    )
    parser.add_argument(
        "--no-raw",
        dest="raw",
        action="store_const",
        const=False,
        help="stream only the windows, for a slow link",
    )
    parser.add_argument(
        "--features",
        type=options.names,
        metavar="A,B,...",
        help="further values for the board to stream: pkf, ttp, sm1, sm2, sm3, or all",
    )
    options.add_force(parser)
    options.add_board_settings(parser)
    simulated = parser.add_argument_group("simulated boards")
    simulated.add_argument("--replay", metavar="FILE", help="the input (default: synthetic EMG)")
    simulated.add_argument("--speed", metavar="N|max", help="times real time (default: 1)")
    simulated.add_argument(
        "--seed", type=int, metavar="N", help="of the synthetic EMG (default: 0)"
    )
    simulated.add_argument(
        "--front-end",
        action="store_const",
        const=True,
        help="pass the input through the simulated analog front end",
    )
    options.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    from myoshift.capture.options import RunOptions
    from myoshift.capture.record import record_session
    from myoshift.views.recording import print_link_summary, terminal_view
    from myoshift.views.verdict import print_verdict

    names = [field.name for field in dataclasses.fields(RunOptions)]
    session = record_session(
        args.output,
        RunOptions(**options.given(args, *names)),
        note=args.note or (),
        force=args.force,
        watchers=[terminal_view],
    )
    print_link_summary(session)
    print_verdict(myoshift.analyze(session, **options.given(args, *options.SPECTRUM)))
    return 0

"""Ctrl-C that arrives while a library's C code is calling Python."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


def _interrupt_next_call(frame: FrameType, event: str, argument: object) -> None:
    if event == "call":
        raise KeyboardInterrupt  # which also removes this as the profiler


@contextmanager
def ended_by_ctrl_c() -> Iterator[None]:
    """Ctrl-C ends the block with KeyboardInterrupt.

    Otherwise ctypes and an extension's import turn it into errors of their own, and a callback or
    a finaliser prints it and goes on.
    """
    usual_handler, usual_hook = signal.getsignal(signal.SIGINT), sys.unraisablehook
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or usual_handler is not signal.default_int_handler:
        yield
        return
    pressed = False

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def pass_on(unraisable: "sys.UnraisableHookArgs") -> None:
        if unraisable.exc_type is KeyboardInterrupt:
            sys.setprofile(_interrupt_next_call)  # a new signal would be handled in this hook
        else:
            usual_hook(unraisable)

    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = pass_on
    try:
        yield
    except Exception as error:
        if pressed:
            raise KeyboardInterrupt from error
        raise
    finally:
        sys.unraisablehook = usual_hook
        signal.signal(signal.SIGINT, usual_handler)

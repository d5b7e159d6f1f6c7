"""What SAPI does with a voice: find it in the registry, make it with COM, and be its site.

Wine's own SAPI loads no engine. The layouts here follow Microsoft's headers, not the DLL's source.
"""

import ctypes
import uuid
from ctypes import POINTER, Structure, byref, c_int, c_uint64, c_void_p, c_wchar_p, wintypes
from ctypes.wintypes import DWORD, LONG, WORD

import numpy as np

TOKENS = r"SOFTWARE\Microsoft\Speech\Voices\Tokens"
ENGINE = "A74D7C8E-4CC5-4F2F-A6EB-804DEE18500E"
WITH_TOKEN = "5B559F40-E952-11D2-BB91-00C04F8EE6C0"
WAVE = "C31ADBAE-527F-4FF5-A230-F62BB61FF70C"
ABORT, SKIP, RATE, VOLUME = 1, 2, 4, 8
NOT_IMPLEMENTED = -0x7FFFBFFF


class State(Structure):
    _fields_ = (
        *(("action", c_int), ("language", WORD), ("reserved", WORD), ("emphasis", LONG)),
        *(("rate", LONG), ("volume", DWORD), ("pitch", LONG), ("range", LONG), ("silence", DWORD)),
        *(("phones", c_void_p), ("part_of_speech", c_int), ("context", c_void_p * 3)),
    )


class TextFragment(Structure):
    _fields_ = (
        *(("next", c_void_p), ("state", State), ("text", c_wchar_p)),
        *(("length", DWORD), ("offset", DWORD)),
    )


class SpEvent(Structure):
    _fields_ = (
        *(("kind", WORD), ("type", WORD), ("stream", DWORD), ("offset", c_uint64)),
        *(("wparam", wintypes.WPARAM), ("lparam", wintypes.LPARAM)),
    )


class WaveFormat(Structure):
    _pack_ = 1
    _fields_ = (
        *(("tag", WORD), ("channels", WORD), ("rate", DWORD), ("bytes_a_second", DWORD)),
        *(("block", WORD), ("bits", WORD), ("extra", WORD)),
    )


def guid(text):
    return ctypes.create_string_buffer(uuid.UUID(text).bytes_le, 16)


def call(pointer, slot, *arguments):
    """A COM method's result, unsigned. Every argument is a pointer or a small number."""
    table = ctypes.cast(pointer, POINTER(POINTER(c_void_p)))[0]
    method = ctypes.WINFUNCTYPE(DWORD, *[c_void_p] * (1 + len(arguments)))(table[slot])
    return method(pointer, *arguments)


class ComObject:
    """`methods` maps a slot to a function and its argument types."""

    def __init__(self, methods):
        self.references = 1
        methods = {1: (lambda: self._count(1),), 2: (lambda: self._count(-1),), **methods}
        self._functions = [
            self._wrap(*methods.get(slot, (lambda: NOT_IMPLEMENTED,)))
            for slot in range(max(methods) + 1)
        ]
        addresses = [ctypes.cast(each, c_void_p) for each in self._functions]
        self._table = (c_void_p * len(addresses))(*addresses)
        self._object = c_void_p(ctypes.addressof(self._table))
        self._as_parameter_ = c_void_p(ctypes.addressof(self._object))

    def _count(self, change):
        self.references += change
        return self.references

    @staticmethod
    def _wrap(function, *types):
        return ctypes.WINFUNCTYPE(LONG, c_void_p, *types)(lambda _, *rest: function(*rest) or 0)


def registry_value(path, name):
    import winreg

    with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path) as key:
        return winreg.QueryValueEx(key, name)[0]


class Token(ComObject):
    def __init__(self, key):
        self.path = rf"{TOKENS}\{key}"
        super().__init__({6: (self._get_string, c_wchar_p, POINTER(c_void_p))})

    def _get_string(self, name, found):
        text = ctypes.create_unicode_buffer(registry_value(self.path, name))
        allocate = ctypes.WinDLL("ole32").CoTaskMemAlloc
        allocate.restype = c_void_p
        found[0] = allocate(ctypes.sizeof(text))
        ctypes.memmove(found[0], text, ctypes.sizeof(text))


class Site(ComObject):
    """`on_write` and `on_poll` are called with the site, and may set its `actions`."""

    def __init__(self, rate=0, volume=100, interest=2**64 - 1, on_write=None, on_poll=None):
        self.rate, self.volume, self.actions, self.skip = rate, volume, 0, 0
        self.audio, self.events, self.skipped = bytearray(), [], []
        self._on_write, self._on_poll = on_write, on_poll
        super().__init__(
            {
                3: (self._add_events, POINTER(SpEvent), DWORD),
                4: (lambda found: found.__setitem__(0, interest), POINTER(c_uint64)),
                5: (self._get_actions,),
                6: (self._write, c_void_p, DWORD, POINTER(DWORD)),
                7: (lambda found: self._give(found, self.rate, RATE), POINTER(LONG)),
                8: (lambda found: self._give(found, self.volume, VOLUME), POINTER(WORD)),
                9: (lambda _, found: self._give(found, self.skip, 0), c_void_p, POINTER(LONG)),
                10: (self._complete_skip, LONG),
            }
        )

    @property
    def samples(self):
        return np.frombuffer(bytes(self.audio), "<i2")

    def _add_events(self, events, count):
        for event in events[:count]:
            second = ctypes.wstring_at(event.lparam) if event.type == 4 else event.lparam
            self.events.append((event.kind, event.offset, event.wparam, second, len(self.audio)))

    def _get_actions(self):
        if self._on_poll:
            self._on_poll(self)
        return self.actions

    def _write(self, audio, size, taken):
        self.audio += ctypes.string_at(audio, size)
        taken[0] = size
        return self._on_write and self._on_write(self)

    def _give(self, found, value, action):
        found[0] = value
        self.actions &= ~action

    def _complete_skip(self, count):
        self.skipped.append(count)
        self.actions &= ~SKIP


class Client:
    """Raises OSError if the voice cannot be made."""

    def __init__(self, key):
        self.token, self._engine, with_token = Token(key), c_void_p(), c_void_p()
        ole = ctypes.OleDLL("ole32")
        ole.CoInitializeEx(None, 0)
        class_id = guid(registry_value(self.token.path, "CLSID"))
        ole.CoCreateInstance(class_id, None, 1, guid(WITH_TOKEN), byref(with_token))
        result = call(with_token, 3, self.token)
        result = result or call(with_token, 0, guid(ENGINE), byref(self._engine))
        call(with_token, 2)
        if result:
            raise OSError(f"{result:#x}")
        self._format_id, found = guid("0" * 32), POINTER(WaveFormat)()
        assert call(self._engine, 4, None, None, self._format_id, byref(found)) == 0
        assert self._format_id.raw == guid(WAVE).raw
        self.format = WaveFormat.from_buffer_copy(found[0])
        ctypes.WinDLL("ole32").CoTaskMemFree(found)

    def speak(self, fragments, site, flags=0):
        """The HRESULT."""
        chain = (TextFragment * len(fragments))()
        for index, (made, given) in enumerate(zip(chain, fragments, strict=True)):
            for name in ("action", "emphasis", "rate", "volume", "pitch", "silence"):
                setattr(made.state, name, getattr(given, name))
            if given.text:  # SAPI's text is a part of the whole, and does not end in a zero
                made.text, made.length = (
                    f"{given.text} unsaid",
                    len(given.text.encode("utf-16")) // 2 - 1,
                )
            made.offset = given.offset
            made.next = ctypes.addressof(chain[index + 1]) if index + 1 < len(chain) else None
        first = chain if fragments else None
        return call(self._engine, 3, flags, self._format_id, byref(self.format), first, site)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        assert call(self._engine, 2) == 0

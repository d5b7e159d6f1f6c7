"""Where a recipe gets its corpus."""

import re

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.schema import Group


class DownloadSettings(Group, frozen=True):
    url: str
    sha256: str

    def __post_init__(self) -> None:
        if not re.fullmatch(r"https?://[^\s/]\S*", self.url):
            raise SettingsError(
                "download.url must be an http:// or https:// address; "
                "for a corpus on this machine, give its folder to `build`"
            )
        if not re.fullmatch(r"[0-9a-fA-F]{64}", self.sha256):
            raise SettingsError("download.sha256 must be the archive's 64 hexadecimal digits")

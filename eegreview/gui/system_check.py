"""Finds out beforehand whether Qt can open a window, since it aborts the process where it cannot."""

import ctypes
import os
import shutil
import sys

# Each library with its package in Debian or Ubuntu, Fedora, and Arch.
_QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL", "libglvnd"),
    "libGL.so.1": ("libgl1", "mesa-libGL", "libglvnd"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
_X11_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
}
_INSTALLERS = ("apt-get install", "dnf install", "pacman -S")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_libraries(*, for_x11: bool) -> str:
    """What Qt lacks on this Linux system and how to install it; empty where nothing is missing."""
    wanted = _QT_LIBRARIES | (_X11_LIBRARIES if for_x11 else {}) if sys.platform == "linux" else {}
    missing = {library: packages for library, packages in wanted.items() if not _loads(library)}
    if not missing:
        return ""
    system = next((place for place, command in enumerate(_INSTALLERS) if shutil.which(command.split()[0])), 0)
    packages = " ".join(dict.fromkeys(names[system] for names in missing.values()))
    return f"Qt needs {', '.join(missing)}. Install with:\n    sudo {_INSTALLERS[system]} {packages}"


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    has_failed = xcb.xcb_connection_has_error(connection)
    _kept_connections.append(connection)
    return not has_failed


_kept_connections: list[ctypes.c_void_p] = []
"""A server with no other client would reset on our leaving, and refuse Qt a moment later."""


def why_no_window() -> str:
    """Empty where a window can open."""
    if sys.platform != "linux":
        return ""
    platform, display = os.environ.get("QT_QPA_PLATFORM", ""), os.environ.get("DISPLAY")
    uses_x11 = platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    if uses_x11 and not display:
        return "there is no display. The commands that need none are listed by `eegreview --help`."
    if lacking := missing_libraries(for_x11=uses_x11):
        return lacking
    return f"there is no display at DISPLAY={display}." if uses_x11 and not _x_server_answers() else ""

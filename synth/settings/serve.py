"""The settings of `serve`."""

from typing import Annotated, TypedDict

from synth.settings.declaration import Setting


class ServeCall(TypedDict, total=False):
    port: Annotated[
        int | None, Setting("N", "The port to listen on; 0 takes a free one.", usual="a free one")
    ]
    browser: Annotated[
        bool, Setting(None, "Whether to open the page in a browser.", default=True, usual="yes")
    ]

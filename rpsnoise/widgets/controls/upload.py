"""A button that sends a file to the kernel."""

import anywidget
import traitlets

from .. import static


class Upload(anywidget.AnyWidget):
    """Sends a message with the file's `name`, and its content unless the browser `failed` to read.

    FileUpload sends a file whole, and one above 10 MB cuts the page off from its kernel without a
    word. This sends at most one byte beyond the limit, which is enough to refuse the file.
    """

    _esm = static.read("upload.js")

    label = traitlets.Unicode("Open a file").tag(sync=True)
    limit = traitlets.Int().tag(sync=True)

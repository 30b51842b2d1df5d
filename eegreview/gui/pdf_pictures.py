"""A PDF's pages as pictures."""

import threading

import pypdfium2
from PyQt6.QtGui import QImage

_one_at_a_time = threading.Lock()  # PDFium is not safe from two threads.


def pdf_pictures(pdf: bytes, dots_per_inch: float) -> list[QImage]:
    """For any thread."""
    pictures = []
    with _one_at_a_time:
        document = pypdfium2.PdfDocument(pdf)
        try:
            for page in document:
                bitmap = page.render(scale=dots_per_inch / 72, rev_byteorder=True)
                shape = (bitmap.width, bitmap.height, bitmap.stride)
                pictures.append(QImage(bytes(bitmap.buffer), *shape, QImage.Format.Format_RGB888).copy())
                bitmap.close()
        finally:
            document.close()
    return pictures

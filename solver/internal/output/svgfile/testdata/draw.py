"""Draws an SVG with a Python library: draw.py cairosvg|qt IN OUT WIDTH HEIGHT."""
import sys

viewer, source, target = sys.argv[1:4]
width, height = map(int, sys.argv[4:])
if viewer == "cairosvg":
    import cairosvg

    with open(source, "rb") as svg:
        cairosvg.svg2png(svg.read(), write_to=target, output_width=width, output_height=height)
else:
    from PyQt5.QtGui import QGuiApplication, QImage, QPainter
    from PyQt5.QtSvg import QSvgRenderer

    application = QGuiApplication(["draw", "-platform", "offscreen"])
    image = QImage(width, height, QImage.Format_ARGB32_Premultiplied)
    image.fill(0)
    painter = QPainter(image)
    QSvgRenderer(source).render(painter)
    painter.end()
    image.save(target)

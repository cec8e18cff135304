"""Writes a TIFF for each of Pillow's modes and compressions into a folder, each beside a PNG of Pillow's reading."""
import sys

from PIL import Image, ImageDraw

colour = Image.merge("RGB", [Image.linear_gradient("L").rotate(turn).resize((75, 41)) for turn in (0, 90, 180)])
alpha = Image.linear_gradient("L").resize(colour.size)
# The page has runs of every length that has a code, in both colours, and dithered ones.
page = Image.new("1", (2700, 260), 1)
for row, length in enumerate([*range(64), *range(64, 2700, 64)]):
    ImageDraw.Draw(page).line([(length, 2 * row), (2 * length, 2 * row)], 0)
    ImageDraw.Draw(page).line([(0, 2 * row + 1), (length, 2 * row + 1)], 0)
page.paste(colour.convert("1"), (9, 215))
ImageDraw.Draw(page).ellipse((200, 215, 400, 259), 0)


def write(image, name, **options):
    path = f"{sys.argv[1]}/{name}"
    image.save(path + ".tif", **options)
    Image.open(path + ".tif").convert("RGBA").save(path + ".png")


for mode in "1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "YCbCr":
    image = colour.convert(mode)
    if mode.endswith("A"):
        image.putalpha(alpha)
    for compression in "raw", "packbits", "tiff_lzw", "tiff_adobe_deflate", "zstd", "jpeg":
        # Pillow cannot write the first two of these, and cannot read the last.
        if (compression, mode) not in [("jpeg", "1"), ("jpeg", "P"), ("jpeg", "LA"), ("raw", "YCbCr")]:
            write(image, f"{mode}-{compression}", compression=compression, strip_size=4000)

PHOTOMETRIC, FILL_ORDER, GROUP3_OPTIONS = 262, 266, 292
for compression, options in [("tiff_ccitt", 0), ("group4", 0), ("tiff_lzw", 0)] + [("group3", n) for n in (0, 1, 4, 5)]:
    for photometric, order in (0, 1), (1, 1), (0, 2):
        tags = {PHOTOMETRIC: photometric, FILL_ORDER: order} | ({GROUP3_OPTIONS: options} if options else {})
        write(page, f"page-{compression}-{options}-{photometric}-{order}", compression=compression, tiffinfo=tags)

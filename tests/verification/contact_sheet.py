"""Small pictures of panels, drawn from their marks without a browser, and sheets of them."""

import io
import re
import textwrap
from pathlib import Path

import bqplot as bq
import numpy as np
from matplotlib import font_manager
from PIL import Image, ImageColor, ImageDraw, ImageFont, ImageOps

from rpsnoise.figures.style import TYPE_COLOURS

WIDTH, HEIGHT, CAPTION = 150, 120, 62
"""The pixels of one figure, and of the text below a panel."""
SHEET = 1900, 1500
FONT = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 10)
INKS = {"path": "#6741a8", "accent": "#0b62a8", "muted": "#8a929b", "paper": "#ffffff"}


def rgba(ink, opacity=1.0):
    if found := re.fullmatch(r"var\(--rps-type-(\d+)\)", ink):
        ink = TYPE_COLOURS[int(found[1])]
    elif ink.startswith("var("):
        ink = INKS.get(ink.removeprefix("var(--rps-").rstrip(")"), "#1c2128")
    return (*ImageColor.getrgb(ink)[:3], round(255 * opacity))


def pixels(figure, x, y):
    across, up = figure.x.scale, figure.y.scale
    u = (np.asarray(x, float) - across.min) / (across.max - across.min)
    v = (np.asarray(y, float) - up.min) / (up.max - up.min)
    return np.stack([u * WIDTH, (1 - v) * HEIGHT], axis=-1).clip(-1e4, 1e4)


def draw_lines(pen, figure, mark):
    x, y = np.broadcast_arrays(mark.x, np.atleast_2d(mark.y))
    for row, places in enumerate(pixels(figure, x, y)):
        ink, known = mark.colors[row % len(mark.colors)], np.isfinite(places).all(axis=1)
        if mark.fill == "inside" and known.sum() > 2:
            pen.polygon(places[known].ravel().tolist(), rgba(ink, 0.2))
            continue
        for piece in np.split(places, np.flatnonzero(~known)):
            piece = piece[np.isfinite(piece).all(axis=1)]
            if len(piece) > 1:
                pen.line(piece.ravel().tolist(), rgba(ink), 1 + (mark.stroke_width > 2))


def picture_of_figure(figure):
    picture = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen = ImageDraw.Draw(picture, "RGBA")
    for mark in figure.drawing.marks:
        if not mark.visible:
            continue
        if isinstance(mark, bq.Image):
            (left, bottom), (right, top) = pixels(figure, mark.x, mark.y).round().astype(int)
            image = Image.open(io.BytesIO(mark.image.value)).convert("RGBA")
            image = image.resize((max(right - left, 1), max(bottom - top, 1)))
            picture.paste(image, (left, top), image)
        elif isinstance(mark, bq.Lines):
            draw_lines(pen, figure, mark)
        elif isinstance(mark, bq.Scatter):
            for u, v in pixels(figure, mark.x, mark.y):
                outline = rgba(mark.stroke or mark.colors[0])
                pen.ellipse((u - 2, v - 2, u + 2, v + 2), rgba(mark.colors[0]), outline)
    pen.rectangle((0, 0, WIDTH - 1, HEIGHT - 1), outline="#dfe3e8")
    pen.text((3, 1), re.sub("<[^>]*>", "", figure.title.value), "black", FONT)
    return picture


def picture_of_panel(panel, heading):
    """The panel's figures in a row, or its sentence, above `heading` and its notes."""
    width = WIDTH * max(len(panel.figures), 2)
    picture = Image.new("RGB", (width, HEIGHT + CAPTION), "white")
    pen, letters = ImageDraw.Draw(picture), int(width / 5.4)
    if panel.job.shown.sentence:
        pen.rectangle(
            (0, 0, width, HEIGHT), "#ffd9d5" if panel.job.shown.ending == "failure" else "#f0f1f3"
        )
        pen.text((8, 20), textwrap.fill(panel.job.shown.sentence, letters - 3), "black", FONT)
    else:
        for place, figure in enumerate(panel.figures):
            picture.paste(picture_of_figure(figure), (place * WIDTH, 0))
    pen.text((0, HEIGHT), heading, "#0b62a8", FONT)
    notes = textwrap.fill(" ".join(panel.notes), letters)
    pen.text((0, HEIGHT + 12), notes, "black", FONT, spacing=1)
    return picture


def write_sheets(files, stem: Path):
    """Paste the pictures in rows, on as many sheets as they need."""
    sheets, left, top = [], SHEET[0], SHEET[1]
    for file in files:
        with Image.open(file) as picture:
            if left + picture.width > SHEET[0]:
                left, top = 0, top + picture.height
            if top + picture.height > SHEET[1]:
                left, top = 0, 0
                sheets.append(Image.new("RGB", SHEET, "white"))
            sheets[-1].paste(picture, (left, top))
            left += picture.width + 12
    for number, sheet in enumerate(sheets, start=1):
        sheet.crop(ImageOps.invert(sheet).getbbox()).save(
            stem.with_name(f"{stem.name}-{number}.png")
        )

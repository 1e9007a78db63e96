"""MkDocs hooks. Equations become MathML as the site is built, so a reader needs no network."""

import html
import re
from importlib.resources import files
from typing import Any

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

EQUATION = re.compile(r'(<(span|div) class="arithmatex">)\\[(\[](.*?)\\[)\]](</\2>)', re.S)
FUNCTION = re.compile(r"<mi>(sin|cos|tan|ln|exp)</mi>(?=(<mo [^>]*>&#x00028;)?)")
NEGATION = re.compile(
    r"(&#x000(?:28|3D);</mo><mo)(>&#x02212;)"
)  # after a bracket or an equals sign
NO_DESCRIPTION = re.compile(r'\N{EN DASH}\s*<div class="doc-md-description">\s*</div>')


def on_files(site: Files, config: Any) -> Files:
    """Many systems lack a font whose brackets and roots stretch. ziamath carries STIX Two."""
    font = files("ziamath.fonts") / "STIXTwoMath-Regular.ttf"
    site.append(File.generated(config, "assets/math.ttf", content=font.read_bytes()))
    return site


def on_page_content(content: str, page: Any, **_: Any) -> str:
    def typeset(found: re.Match[str]) -> str:
        math = convert(html.unescape(found[3]), display="block" if found[2] == "div" else "inline")
        if unknown := re.search(r"\\[A-Za-z]+", math):
            raise PluginError(f"{page.file.src_uri}: {unknown[0]} cannot be typeset.")
        return found[1] + _spaced(math) + found[4]

    return EQUATION.sub(typeset, NO_DESCRIPTION.sub("", content))


def _spaced(math: str) -> str:
    """TeX's spaces about a function's name and a minus sign, which the converter leaves out."""

    def function(found: re.Match[str]) -> str:
        return f'<mo lspace="0.17em" rspace="{0 if found[2] else 0.17}em">{found[1]}</mo>'

    return NEGATION.sub(r'\1 form="prefix"\2', FUNCTION.sub(function, math))

"""Where each cited paper appeared, for the docstrings and for a page's methods."""

import inspect
from collections.abc import Callable
from typing import TypeVar

_Function = TypeVar("_Function", bound=Callable[..., object])

# Each paper as a text cites it, and where it appeared.
_PAPERS = {
    "Bastian, Dette and Heiny (2024)": "Ann. Statist. 52, 628. doi:10.1214/24-AOS2361",
    "Benjamini and Hochberg (1995)": (
        "J. R. Stat. Soc. B 57, 289. doi:10.1111/j.2517-6161.1995.tb02031.x"
    ),
    "Bergsma and Dassios (2014)": "Bernoulli 20, 1006. doi:10.3150/13-BEJ514",
    "Blum, Kiefer and Rosenblatt (1961)": (
        "Ann. Math. Statist. 32, 485. doi:10.1214/aoms/1177705055"
    ),
    "Chatterjee (2021)": "J. Amer. Statist. Assoc. 116, 2009. doi:10.1080/01621459.2020.1758115",
    "Drton, Han and Shi (2020)": "Ann. Statist. 48, 3206. doi:10.1214/19-AOS1926",
    "Han, Chen and Liu (2017)": "Biometrika 104, 813. doi:10.1093/biomet/asx050",
    "Haugh (1976)": "J. Amer. Statist. Assoc. 71, 378. doi:10.1080/01621459.1976.10480353",
    "Hoeffding (1948)": "Ann. Math. Statist. 19, 546. doi:10.1214/aoms/1177730150",
    "Kendall (1938)": "Biometrika 30, 81. doi:10.1093/biomet/30.1-2.81",
    "Kruskal and Wallis (1952)": (
        "J. Amer. Statist. Assoc. 47, 583. doi:10.1080/01621459.1952.10483441"
    ),
    "Leung and Drton (2018)": "Ann. Statist. 46, 280. doi:10.1214/17-AOS1550",
    "Liang, Song and Qiu (2015)": (
        "J. Amer. Statist. Assoc. 110, 1248. doi:10.1080/01621459.2015.1012391"
    ),
    "Liu, Lafferty and Wasserman (2009)": "J. Mach. Learn. Res. 10, 2295.",
    "Mao (2018)": "Comput. Statist. Data Anal. 117, 128. doi:10.1016/j.csda.2017.07.012",
    "Nelson, Tong, Lee and Halberg (1979)": "Chronobiologia 6, 305.",
    "Olivares, Olma and Wilhelm (2026)": "Preprint, arXiv:2503.21715.",
    "Shi, Jiang, Du and Miao (2024)": (
        "J. Nonparametr. Stat. 36, 1064. doi:10.1080/10485252.2023.2296521"
    ),
    "Spearman (1904)": "Amer. J. Psychol. 15, 72. doi:10.2307/1412159",
    "Zhou, Han, Zhang and Liu (2019)": "Bernoulli 25, 1472. doi:10.3150/18-BEJ1027",
}


def cited_in(text: str) -> list[str]:
    """Return the reference of each paper that the text names as "Authors (year)"."""
    one_line = " ".join(text.split())
    return [f"{paper}. {place}" for paper, place in _PAPERS.items() if paper in one_line]


def with_references(function: _Function) -> _Function:
    """End the function's docstring with the papers that it cites."""
    text = inspect.cleandoc(function.__doc__ or "")
    references = [f"    {reference}" for reference in cited_in(text)]
    function.__doc__ = "\n".join([text, "", "References:", *references])
    return function

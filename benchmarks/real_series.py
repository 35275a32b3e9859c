"""The default table on real series from statsmodels and arch, read as a referee would read it."""

import argparse
import importlib
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot
from report import on_every_core, publish, table
from tsboot import Autocorrelation, Quantile, Sharpe

REACH, SEED_CHANGE = (1.7, 4.5), 0.15

Case = Callable[..., tsboot.BootstrapResult]


def shipped(name: str) -> pd.DataFrame:
    return importlib.import_module(f"statsmodels.datasets.{name}").load_pandas().data


def from_arch(name: str) -> pd.DataFrame:
    return importlib.import_module(f"arch.data.{name}").load()


def returns(prices: pd.Series) -> pd.Series:
    return 100 * prices.dropna().pct_change().dropna()


def growth(levels: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return 100 * np.log(levels).diff().dropna()


def of(data: object, statistic: object = "mean", **options: object) -> Case:
    return partial(tsboot.bootstrap, data, statistic, **options)


def regression(formula: str, frame: pd.DataFrame, model: Callable = smf.ols, **how: object) -> Case:
    return partial(tsboot.bootstrap_fit, model(formula, frame).fit(**how))


def french() -> pd.DataFrame:
    return from_arch("frenchdata").rename(columns={"Mkt-RF": "market"}).reset_index(drop=True)


def cases() -> dict[str, Case]:
    macro, factors, nile = shipped("macrodata"), french(), shipped("nile").volume
    rates = growth(macro[["realgdp", "realcons", "realinv", "realdpi"]])
    rates["unemp"] = macro.unemp.diff()
    sp500, sunspots = returns(from_arch("sp500")["Adj Close"]), shipped("sunspots").SUNACTIVITY
    oil, sea = returns(from_arch("wti").iloc[:, 0]), shipped("elnino").iloc[:, 1:]
    return {
        "CO2, mean weekly change": of(shipped("co2").co2.diff(), missing="drop"),
        "CO2, mean yearly change": of(shipped("co2").co2.diff(52), missing="drop"),
        "Nile, mean": of(nile),
        "Nile, median": of(nile, "median"),
        "Nile, std": of(nile, "std"),
        "Nile, autocorrelation": of(nile, "autocorr"),
        "sunspots, mean": of(sunspots),
        "sunspots, 90% quantile": of(sunspots, Quantile(0.9)),
        "sunspots, variance": of(sunspots, "var"),
        "Pacific temperature, mean": of(sea.to_numpy().ravel()),
        "Pacific temperature in December, median": of(sea.DEC, "median"),
        "electrical equipment, mean growth": of(growth(shipped("elec_equip").iloc[:, 0])),
        "GDP growth, mean": of(rates.realgdp),
        "GDP growth, std": of(rates.realgdp, "std"),
        "GDP growth, 5% quantile": of(rates.realgdp, Quantile(0.05)),
        "GDP and consumption growth, correlation": of(rates[["realgdp", "realcons"]], "corr"),
        "inflation, mean": of(macro.infl),
        "inflation, trimmed mean": of(macro.infl, "trimmed_mean"),
        "unemployment, mean": of(macro.unemp),
        "real interest rate, mean": of(macro.realint),
        "S&P 500 returns, mean": of(sp500),
        "S&P 500 returns, 1% quantile": of(sp500, Quantile(0.01)),
        "S&P 500 returns, std": of(sp500, "std"),
        "S&P 500 returns, Sharpe ratio": of(sp500, Sharpe(252)),
        "S&P 500 returns, skew": of(sp500, "skew"),
        "S&P 500 returns, autocorrelation": of(sp500, "autocorr"),
        "S&P 500 returns, shortfall by a function": of(
            sp500.to_numpy(), lambda v: -v[v <= np.quantile(v, 0.05)].mean(), n_resamples=1999
        ),
        "oil returns, mean": of(oil),
        "oil returns, 99% quantile": of(oil, Quantile(0.99)),
        "market excess return, mean": of(factors.market),
        "HML, Sharpe ratio": of(factors.HML, Sharpe(12)),
        "HML on the market": regression("HML ~ market", factors),
        "SMB on the market": regression("SMB ~ market", factors),
        "inflation on unemployment": regression("infl ~ unemp", macro),
        "Okun's law": regression("unemp ~ realgdp", rates),
        "consumption on income growth": regression("realcons ~ realdpi", rates),
        "the same, at the median": regression("realcons ~ realdpi", rates, smf.quantreg, q=0.5),
        "bill rate on inflation": regression("tbilrate ~ infl", macro),
        "Logit of a fall in GDP on investment": regression(
            "I(1 * (realgdp < 0)) ~ realinv", rates, smf.logit, disp=0
        ),
        "sunspots, AR(2)": partial(tsboot.bootstrap_fit, sm.tsa.AutoReg(sunspots, 2).fit()),
    }


def held_out_cases() -> dict[str, Case]:
    """Not run until the method and its constants were final."""
    nasdaq, vix = returns(from_arch("nasdaq")["Adj Close"]), from_arch("vix").iloc[:, 0].dropna()
    bonds, crude = from_arch("default"), growth(from_arch("crude").dropna())
    prices, danish = growth(from_arch("core_cpi").iloc[:, 0]), shipped("danish_data")
    german = shipped("interest_inflation")
    return {
        "NASDAQ returns, mean": of(nasdaq),
        "NASDAQ returns, 5% quantile": of(nasdaq, Quantile(0.05)),
        "NASDAQ returns, variance": of(nasdaq, "var"),
        "VIX, median": of(vix, "median"),
        "VIX changes, autocorrelation at lag 2": of(vix.diff().dropna(), Autocorrelation(2)),
        "BAA less AAA yield, mean": of(bonds.BAA - bonds.AAA),
        "BAA on AAA, in changes": regression("BAA ~ AAA", bonds.diff().dropna()),
        "core inflation, mean": of(prices),
        "core inflation, 75% quantile": of(prices, Quantile(0.75)),
        "Brent and WTI returns, correlation": of(crude, "corr"),
        "Brent on WTI returns": regression("Brent ~ WTI", crude),
        "Danish money growth, mean": of(danish.lrm.diff().dropna()),
        "German inflation, mean": of(german.Dp),
        "German rate on inflation": regression("R ~ Dp", german),
    }


def read(item: tuple[str, Case]) -> tuple[list[str], bool]:
    """The row of a case's last component, and whether every component passes."""
    name, case = item
    warnings.simplefilter("ignore")
    result, again = case(rng=0), case(rng=1)
    frame, other = result.to_frame(), again.to_frame()
    widths = frame.upper - frame.lower
    reach, change = widths / 2 / frame.se, abs((other.upper - other.lower) / widths - 1)
    kinds = dict.fromkeys(type(each).__name__.removesuffix("Warning") for each in result.warnings)
    passes = reach.min() >= REACH[0] and change.max() < SEED_CHANGE
    passes &= reach.max() <= REACH[1] or "UncertainError" in kinds
    last = frame.iloc[-1]
    if "quantile" in last.name or "median" in last.name:
        passes &= case.args[0].min() <= last.lower and last.upper <= case.args[0].max()
    figures = [f"{last.estimate:.4g}", f"{last.se:.3g}", f"{last.lower:.4g}, {last.upper:.4g}"]
    figures += [f"{last.pvalue:.4f}", f"{reach.iloc[-1]:.1f}", f"{100 * change.max():.0f}"]
    return [name if passes else f"**{name}**", *figures, ", ".join(kinds)], passes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    studies = {"real": cases, "real-held-out": held_out_cases}
    parser.add_argument("--only", nargs="+", choices=studies, default=list(studies))
    parser.add_argument("--write", action="store_true", help="update docs/coverage.md")
    arguments = parser.parse_args()
    header = ["case", "estimate", "se", "interval", "p", "half in se", "seed, %", "warnings"]
    for name in arguments.only:
        rows, passes = zip(*on_every_core(read, list(studies[name]().items())), strict=True)
        text = f"{table(header, rows)}\n\n{sum(passes)} of {len(passes)} pass."
        publish("coverage.md", name, text, arguments.write)


if __name__ == "__main__":
    main()

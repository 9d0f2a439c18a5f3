"""Exact inference for forensic DNA mixtures.

    import dnamix_cli as dnamix

    case = dnamix.read_case("case.yaml")
    print(dnamix.likelihood_ratio(case).log10_lr)

The commands call these same functions. `__init__.pyi` lists them. Each is imported when it is first used, so that
`dnamix --help` stays quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

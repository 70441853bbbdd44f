"""What files call a venue: the SIPs' letter, its MIC, or one of its usual names."""

import re
from typing import Final

from fixvenue_exchange.profiles import Profile

TRADE_REPORTING: Final = "FINRA"  # it prints trades and has no quote
ONE_MARKET: Final = "AWAY"  # stands for every venue in a file that names none, or has the NBBO

# Our name, then the others. Case, spaces and marks do not count.
_EQUITIES: Final = {
    "AMEX": "A XASE ASE NYSE_American NYSE_MKT NYSE_Amex",
    "BEX": "B XBOS BX Nasdaq_BX Nasdaq_OMX_BX Nasdaq_Texas",
    "NSX": "C XCIS NYSE_National NYSENAT",
    TRADE_REPORTING: "D FINR XADF FINN FINC FINY ADF TRF FINRA_ADF FINRA_TRF",
    "TXSE": "F Texas_Stock_Exchange",
    "24X": "G 24EQ",
    "MIAX": "H EPRL Pearl MIAX_Pearl",
    "ISE": "I XISE",
    "EDGA": "J Cboe_EDGA",
    "EDGX": "K Cboe_EDGX",
    "LTSE": "L Long_Term_Stock_Exchange",
    "CHX": "M XCHI NYSE_Chicago NYSE_Texas",
    "NYSE": "N XNYS New_York_Stock_Exchange",
    "ARCA": "P ARCX NYSE_Arca",
    "INET": "Q T XNAS XNGS XNMS XNCM Nasdaq NSDQ Island",
    "MEMX": "U Members_Exchange",
    "IEX": "V IEXG Investors_Exchange",
    "CBSX": "W",
    "PSX": "X XPSX XPHL Nasdaq_PSX",
    "BYXX": "Y BATY BYX Cboe_BYX BATS_BYX BATS_Y",
    "BATS": "Z BZX Cboe_BZX BATS_BZX BATS_Z",
    "OCEA": "Blue_Ocean",
    ONE_MARKET: "NBBO",
}
_OPTIONS: Final = {  # their letters are the profile's
    "AMEX": "AMXO NYSE_American",
    "ARCA": "ARCO NYSE_Arca",
    "BATS": "Z BATO BZX Cboe_BZX",
    "BOX": "XBOX",
    "C2": "C2OX Cboe_C2",
    "CBOE": "XCBO",
    "ISE": "XISX Nasdaq_ISE",
    "MIAX": "XMIO",
    "NSDQ": "XNDQ NOM Nasdaq",
    "PHLX": "XPHL XPHO Nasdaq_PHLX",
    "EDGO": "EDGX Cboe_EDGX",
    "EMLD": "Emerald MIAX_Emerald",
    "GMNI": "GEMX Nasdaq_GEMX",
    "MCRY": "MRX Nasdaq_MRX",
    "MPRL": "Pearl MIAX_Pearl",
    "MXOP": "MEMX",
    "SPHR": "Sapphire MIAX_Sapphire",
    "XBXO": "BX Nasdaq_BX",
    ONE_MARKET: "NBBO OPRA",
}


class VenueNames:
    def __init__(self, profile: Profile) -> None:
        self._names = profile.away_venues | {name: name for name in profile.away_venues.values()}
        for name, others in (_OPTIONS if profile.lists_series else _EQUITIES).items():
            self._names |= {_bare(other): name for other in (name, *others.split())}

    def read(self, text: str) -> str:
        """Our name for it. Raises ValueError."""
        if _bare(text) not in self._names:
            known = " ".join(sorted(set(self._names.values())))
            raise ValueError(f"the venue {text!r} is not one of {known}, by name, MIC or letter")
        return self._names[_bare(text)]


def _bare(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name.upper())

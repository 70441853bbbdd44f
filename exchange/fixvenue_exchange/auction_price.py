"""An auction's price: the one in range that matches most shares, and nearest the tie-breaker."""

from fixvenue_exchange.crossing import Claim
from fixvenue_exchange.market import Market
from fixvenue_exchange.prices import ABSENT, DOLLAR, MAX_PRICE, UNBOUNDED


class Interest:
    """How many shares each side wants at each signed limit."""

    def __init__(self, claims: list[Claim]) -> None:
        self._sizes: dict[int, dict[int, int]] = {1: {}, -1: {}}
        for claim in claims:
            sizes = self._sizes[claim.order.sign]
            sizes[claim.limit] = sizes.get(claim.limit, 0) + claim.size

    def at_market(self, sign: int) -> int:
        return self._sizes[sign].get(UNBOUNDED, 0)

    def accepting(self, sign: int, price: int) -> int:
        return sum(size for limit, size in self._sizes[sign].items() if limit >= sign * price)

    def best_match(self, tie_breaker: int, low: int, high: int) -> tuple[int, int]:
        """The price and the shares, or zeros. Between two limits nothing changes, so none wins."""
        buys, sells = self._sizes[1], self._sizes[-1]
        prices = {tie_breaker, *buys, *[-limit for limit in sells]}
        best = (0, 0, 0)
        wanted, offered = sum(buys.values()), 0
        for price in sorted(prices):
            offered += sells.get(-price, 0)
            matched = min(wanted, offered)
            if matched and low <= price <= high:
                best = max(best, (matched, -abs(price - tie_breaker), price))
            wanted -= buys.get(price, 0)
        return best[2], best[0]


def nbbo(market: Market) -> tuple[int, int] | None:
    """None unless it has both sides and is not crossed."""
    bid, offer = market.national(1), -market.national(-1)
    return (bid, offer) if ABSENT < bid <= offer < UNBOUNDED else None


def tie_breaker(market: Market) -> int:
    """0 if no price is known. Then there is no collar, and of several prices the lowest wins."""
    quote = nbbo(market)
    if quote is not None:
        return (quote[0] + quote[1] + 1) // 2
    return market.last_sale or market.listing.prev_close


def collar(tie_breaker: int) -> tuple[int, int]:
    if not tie_breaker:
        return 1, MAX_PRICE
    percent = 10 if tie_breaker <= 25 * DOLLAR else 5 if tie_breaker <= 50 * DOLLAR else 3
    width = tie_breaker * percent // 100
    return tie_breaker - width, tie_breaker + width

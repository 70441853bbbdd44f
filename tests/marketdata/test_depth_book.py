from fixvenue_marketdata.depth_book import DepthBook
from fixvenue_marketdata.tape import ADD, CLEAR, REDUCE


def book_of(*rows):
    book = DepthBook()
    for row in rows:
        book.apply(*row)
    return book


def test_an_order_keeps_its_place_only_by_shrinking():
    book = book_of((ADD, 1, 500, 100), (ADD, 2, 500, 100), (ADD, 3, 500, 100))
    book.apply(ADD, 1, 500, 60)
    book.apply(ADD, 2, 500, 150)
    book.apply(REDUCE, 3, 500, 30)
    book.apply(REDUCE, 9, 500, 30)
    assert list(book.queue(500).items()) == [(1, 60), (3, 70), (2, 150)]
    assert book.shares(500) == 280


def test_the_quote_is_the_best_round_lot_if_there_is_one():
    book = book_of((ADD, 1, 502, 10), (ADD, 2, 501, 60), (ADD, 3, 501, 40), (ADD, 4, -505, 7))
    assert (book.quote(1, 100), book.quote(-1, 100)) == ((501, 100), (505, 7))
    book.apply(CLEAR, 0, 0, 0)
    assert (book.quote(1, 100), book.quote(-1, 100)) == ((0, 0), (0, 0))

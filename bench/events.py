"""Writes the synthetic events of a web shop, which the everyday benchmarks read.

As a command: events.py COUNT FILE, where the file's name ends in .parquet, .csv or .jsonl.
"""

import csv
import datetime
import decimal
import json
import random
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet

GIVEN_NAMES = ["Al", "Bea", "Cyril", "Dev", "Elin", "Femi", "Gus", "Iris", "Noé", "Tomas", "Zoë"]
FAMILY_NAMES = ["Adler", "Berg", "Cruz", "Doyle", "Haas", "Kim", "Mori", "Peña", "Rossi", "Weber"]
DOMAINS = ["example.com", "example.net", "post.example.org", "work.example"]
PAGES = ["product", "basket", "find", "profile/settings", "faq"]
BROWSERS = [
    "Mozilla/5.0 (Macintosh; Intel Mac OS X 14_4) AppleWebKit/605.1.15 Safari/605.1.15",
    "Mozilla/5.0 (Linux; Android 14; Pixel 8) Chrome/125.0.0.0 Mobile Safari/537.36",
    "Mozilla/5.0 (Windows NT 10.0; rv:127.0) Gecko/20100101 Firefox/127.0",
    "pricewatcher/0.9 (+https://example.org/crawler)",
]
LABELS = ["gift", "sale", "rush", "repeat", "trade", "coupon", "new"]
FIRST_SECOND = 1_704_067_200  # The start of 2024.
TWO_YEARS = 731 * 86_400
TYPES = {
    "code": pyarrow.int32(),
    "qty": pyarrow.int32(),
    "price": pyarrow.decimal128(12, 2),
    "rebate": pyarrow.decimal128(12, 2),
    "at": pyarrow.timestamp("us", "UTC"),
}


def columns(count: int) -> dict[str, list[Any]]:
    """A tenth of the events have no discount, and half are paid."""
    dice = random.Random(11)

    def draw(choices: Sequence[Any], weights: Sequence[int] | None = None) -> list[Any]:
        return dice.choices(choices, weights, k=count)

    def money(cents: range) -> list[decimal.Decimal]:
        return [decimal.Decimal(each) / 100 for each in draw(cents)]

    given, family = draw(GIVEN_NAMES), draw(FAMILY_NAMES)
    addresses = zip(given, family, draw(range(1000)), draw(DOMAINS), strict=True)
    links = zip(draw(PAGES), draw(range(100_000)), draw(LABELS), strict=True)
    amounts = [cents / 100 for cents in draw(range(50, 90_000))]
    seconds = draw(range(FIRST_SECOND, FIRST_SECOND + TWO_YEARS))
    times = [datetime.datetime.fromtimestamp(each, datetime.timezone.utc) for each in seconds]
    return {
        "id": list(range(8_000_000_000, 8_000_000_000 + count)),
        "first": given,
        "last": family,
        "email": ["{}.{}{}@{}".format(*parts) for parts in addresses],
        "url": ["/{}/{}?ref={}".format(*parts) for parts in links],
        "agent": draw(BROWSERS),
        "status": draw(["paid", "pending", "refunded"], [2, 1, 1]),
        "country": draw(["BR", "CA", "DE", "FR", "GB", "IN", "JP", "US"]),
        "code": draw([200, 204, 301, 404, 500], [3, 1, 1, 1, 1]),
        "qty": draw(range(1, 13)),
        "amount": amounts,
        "discount": [each / 100 if dice.random() >= 0.1 else None for each in draw(range(41))],
        "price": money(range(100, 90_000)),
        "rebate": money(range(11)),
        "at": times,
        "day": [each.date() for each in times],
        "at_text": [each.isoformat().replace("+00:00", "Z") for each in times],
        "amount_text": [format(each, ".2f") for each in amounts],
        "tags": [dice.sample(LABELS, size) for size in draw(range(5))],
        "cents": [dice.choices(range(50, 20_000), k=size) for size in draw(range(1, 7))],
    }


def for_text_files(typed: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Text files have no types for times and money, and so need no second, textual column."""
    plain = typed | {"at": typed["at_text"], "day": [each.isoformat() for each in typed["day"]]}
    plain |= {name: list(map(float, typed[name])) for name in ("price", "rebate")}
    del plain["at_text"], plain["amount_text"]
    return plain


def write(path: Path, count: int) -> None:
    """The suffix chooses the format. CSV leaves out the lists."""
    if path.suffix not in (".parquet", ".csv", ".jsonl"):
        raise ValueError(f"{path} does not end in .parquet, .csv or .jsonl")
    typed = columns(count)
    if path.suffix == ".parquet":
        arrays = {name: pyarrow.array(each, TYPES.get(name)) for name, each in typed.items()}
        # Row groups are as large as DuckDB makes its own.
        pyarrow.parquet.write_table(pyarrow.table(arrays), path, row_group_size=122_880)
        return
    plain = for_text_files(typed)
    with path.open("w", encoding="utf-8", newline="") as file:
        if path.suffix == ".csv":
            del plain["tags"], plain["cents"]
            rows = zip(*plain.values(), strict=True)
            csv.writer(file, lineterminator="\n").writerows([list(plain), *rows])
            return
        encoder = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))
        for row in zip(*plain.values(), strict=True):
            file.write(encoder.encode(dict(zip(plain, row, strict=True))) + "\n")


if __name__ == "__main__":
    write(Path(sys.argv[2]), int(sys.argv[1]))

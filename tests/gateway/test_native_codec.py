"""The native codec against its reference."""

import os
import random
import re
import sys
import sysconfig
from importlib import import_module

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue.build import is_compiled
from fixvenue_gateway import codec, python_codec
from fixvenue_gateway.python_codec import FieldRule
from tests.support.checkout import ROOT, run
from tests.support.codec_fuzz import compare_reading, compare_writing

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)


@pytest.fixture(scope="module")
def native():
    """The plain build has only the reference, and then these tests try the trials themselves."""
    return import_module("fixvenue_gateway.native_codec") if is_compiled() else python_codec


def test_the_gateway_uses_it(native):
    assert codec.frame is native.frame


@seeded
@given(st.lists(st.tuples(st.text(), st.one_of(st.text(), st.integers()))))
def test_any_text_and_numbers_are_written_alike(native, pairs):
    template = "".join(f"{text.replace('%', '%%')}%s" for text, _ in pairs)
    fields = native.render(template, tuple(value for _, value in pairs))
    assert fields == "".join(f"{text}{value}" for text, value in pairs)


@seeded
@given(st.text(), st.text(), st.integers(0, 2**63 - 1), st.text(), st.text(), st.text())
def test_any_message_is_framed_alike(native, version, msg_type, number, header, reply, body):
    parts = (version, msg_type, number, header, reply, body)
    assert native.frame(*parts) == python_codec.frame(*parts)


def test_good_and_damaged_messages_are_read_alike(native):
    taken = sum(compare_reading(native, random.Random(seed)) for seed in range(300))
    assert 3000 < taken < 15_000  # of 18,000


def test_odd_templates_and_values_are_treated_alike(native):
    for seed in range(3000):
        compare_writing(native, random.Random(seed))


def test_reading_and_writing_leak_nothing(native):
    digits, anything = re.compile(r"\d+"), re.compile(r"[^\x01]+")
    tags = (8, 9, 35, 34, 7, 10)
    rules = tuple(FieldRule(tag, anything if tag == 8 else digits) for tag in tags)
    before = sys.getallocatedblocks()
    for number in range(1000, 6000):
        match = native.compile_matcher(rules, 100)
        for value in (number, number + 1, f"x{number}"):
            message = native.frame("FIX.4.2", "2", 1, "", "", native.render("7=%s\x01", (value,)))
            assert (match(message.decode(), 0) is None) == isinstance(value, str)
    assert sys.getallocatedblocks() - before < 1000


@pytest.mark.fuzz
def test_fuzzing_under_the_sanitizers(tmp_path):
    library = tmp_path / "native_codec.so"
    run(
        *("gcc", "-shared", "-fPIC", "-O1", "-g", "-Wall", "-Werror", "-o", library),
        *("-fsanitize=address,undefined", "-fno-sanitize-recover=all"),
        f"-I{sysconfig.get_path('include')}",
        ROOT / "gateway/fixvenue_gateway/native_codec.c",
    )
    variables = {
        "LD_PRELOAD": run("gcc", "-print-file-name=libasan.so").strip(),
        "ASAN_OPTIONS": "detect_leaks=0",  # Python frees little as it exits
        "PYTHONMALLOC": "malloc",  # so that each object has its own guard
    }
    command = (sys.executable, "-m", "tests.support.codec_fuzz", library, 2000)
    assert int(run(*command, cwd=ROOT, env=os.environ | variables)) > 20_000

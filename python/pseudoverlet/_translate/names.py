"""Rust names for Python's. Only lower-case ASCII letters, digits and `_` ever reach the generated code."""

import re
import unicodedata

_RESERVED = """
    abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen if
    impl in let loop macro match mod move mut override priv pub ref return self static struct super trait true try type
    typeof union unsafe unsized use virtual where while yield
    bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize std core
    erf erfc export install kernel lanewise linked pair_kernel pair_potential pvl_export pvl_runtime
    pair i j position source_reach target_reach
""".split()
# `pvl-export` gives the particles these members.
_MEMBERS = ["active", "count"]
# It makes names with the endings, and `support` has those with the beginning.
_TAKEN_FORMS = re.compile(r"py_.*|.*_(count|types|marked_lanewise)")


def _spelt(letter: str) -> str:
    """`σ` is `sigma`."""
    return letter if letter.isascii() else f"_{unicodedata.name(letter, 'x').split()[-1]}_"


class Names:
    def __init__(self, *, of_fields: bool = False) -> None:
        self.taken = {*_RESERVED, *(_MEMBERS if of_fields else [])}
        self._lasting: set[str] = set()

    def fresh(self, wish: str) -> str:
        words = re.findall("[a-z0-9]+", "".join(map(_spelt, wish.partition("#")[0])).lower())
        stem = "_".join(words if words and words[0][0].isalpha() else ["unnamed", *words])
        if _TAKEN_FORMS.fullmatch(stem):
            stem = f"the_{stem}_"
        name = stem
        number = 1
        while name in self.taken:
            number += 1
            name = f"{stem.rstrip('_')}_{number}"
        self.taken.add(name)
        return name

    def lasting(self, wish: str) -> str:
        """A fresh name that `restore` keeps."""
        name = self.fresh(wish)
        self._lasting.add(name)
        return name

    def restore(self, taken: set[str]) -> None:
        """Frees the names of code that is thrown away."""
        self.taken = taken | self._lasting

"""The check passes a crate in layers, and fails for each way of breaking them."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).with_name("check")
ORDER = "# Lowest first.\nlow\nmiddle\nleft right\n"
CRATE = {
    "lib.rs": "mod low; mod middle; mod left; pub mod right; pub use low::Low; pub mod prelude { pub use crate::Low; }",
    "low.rs": "pub struct Low; #[macro_export] macro_rules! shout { () => { $crate::Low }; }",
    "middle/mod.rs": "pub mod first; pub mod second; pub(crate) mod deep;",
    "middle/first.rs": "use crate::low::Low;",
    "middle/second.rs": "use super::first::First; use super::deep::inner::Inner; fn f() { crate::shout!(); }",
    "middle/deep/mod.rs": "pub mod inner; pub mod other; pub use inner::Inner;",
    "middle/deep/inner.rs": "pub(in crate::middle) struct Inner;",
    "middle/deep/other.rs": "",
    "left.rs": "use crate::{low::Low, middle::{first::First, second::*}};",
    "right.rs": "use std::{fmt, ops::Range};",
}


def check(additions, order=ORDER):
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "my-crate/src")
        for name in CRATE | additions:
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_text(CRATE.get(name, "") + "\n" + additions.get(name, ""))
        Path(folder, "order").write_text(order)
        command = [sys.executable, "-B", CHECK, source, Path(folder, "order")]
        return subprocess.run(command, capture_output=True, text=True, check=False)


class Layers(unittest.TestCase):
    def assert_passes(self, additions):
        result = check(additions)
        self.assertEqual((result.returncode, result.stderr), (0, ""))

    def assert_fails(self, additions, message, order=ORDER):
        with self.subTest(additions):
            result = check(additions, order)
            self.assertEqual(result.returncode, 1)
            self.assertIn(message, result.stderr)

    def test_a_crate_in_layers_passes(self):
        self.assert_passes({})

    def test_comments_literals_and_tests_are_no_imports(self):
        self.assert_passes({"low.rs": '/// [crate::left]\n/* crate::Low */ const A: &str = r#"" crate::Low"#;'})
        self.assert_passes({"low.rs": "#[cfg(test)]\nmod tests { use crate::left::Left; fn f() { [()]; } }"})
        self.assert_passes({"low.rs": "#[cfg(test)] mod tests;", "low/tests.rs": "use crate::Low;"})

    def test_a_relative_path_in_a_macro_is_its_callers(self):
        self.assert_passes({"low.rs": "macro_rules! relative { () => { use super::A; super::f(); }; }"})

    def test_an_import_against_the_layers_fails_however_it_is_written(self):
        for code in [
            "use crate::left::Left;",
            "use crate::{low::Low, left::{self}};",
            "use super::super::left::*;",
            "use my_crate::left::Left as Other;",
            "fn f<'a>(x: &'a str) { let quote = '\"'; crate::left::run::<u8>(\"\"); }",
            "mod inline { pub use super::super::super::left::Left; }",
            "macro_rules! private { () => { $crate::left::Left }; }",
            "#[cfg(test)] mod tests {} use crate::left::Left;",
        ]:
            self.assert_fails({"middle/first.rs": code}, "`left` is not below `middle`")
        self.assert_fails({"right.rs": "use crate::left::Left;"}, "right.rs:2: `crate::left::Left` is against")

    def test_an_exported_macro_belongs_to_its_module(self):
        additions = {"left.rs": "#[macro_export] macro_rules! high { () => {}; }", "low.rs": "crate::high!();"}
        self.assert_fails(additions, "`left` is not below `low`")

    def test_an_import_through_the_root_fails(self):
        for code in ["use crate::Low;", "use crate::*;", "use super::Low;", "fn f(_: crate::Low) {}"]:
            self.assert_fails({"left.rs": code}, "goes through the crate root")
        self.assert_fails({"left.rs": "use crate::prelude::Low;"}, "goes through the crate root")

    def test_a_cycle_fails_at_any_depth(self):
        self.assert_fails({"middle/first.rs": "use super::second::Second;"}, "a cycle, middle::")
        self.assert_fails({"middle/first.rs": "use crate::middle; type A = middle::second::Second;"}, "a cycle")
        inner = {"middle/deep/inner.rs": "use super::other::A;", "middle/deep/other.rs": "use super::inner::B;"}
        self.assert_fails(inner, "a cycle, middle::deep::")

    def test_a_cycle_between_folders_fails_though_no_file_is_on_one(self):
        self.assert_fails({"middle/deep/other.rs": "use crate::middle::second::Second;"}, "a cycle, middle::")

    def test_a_parent_and_its_child_are_a_cycle(self):
        self.assert_fails({"middle/deep/inner.rs": "use super::Thing;"}, "a cycle, middle::deep")

    def test_the_order_lists_exactly_the_layers(self):
        self.assert_fails({"lib.rs": "mod new;", "new.rs": ""}, "does not list `new`")
        self.assert_fails({}, "lists `gone`, which is no module", ORDER + "gone")


if __name__ == "__main__":
    unittest.main()

//! The `key=value` grammar of extended XYZ's comment line.

/// The pairs in their order. Bare keys and free text are passed over.
pub(super) fn key_values(line: &str) -> Vec<(&str, &str)> {
    let mut pairs = Vec::new();
    let mut tokens = Tokens { rest: line.trim_start(), unclosed: Vec::new() };
    while !tokens.rest.is_empty() {
        let key = tokens.take(|character| character == '=' || character.is_whitespace());
        let Some(after) = tokens.rest.strip_prefix('=') else { continue };
        tokens.rest = after.trim_start();
        // In "a= b=1", a has no value.
        let is_in_key = |character: char| character.is_alphanumeric() || character == '_';
        let is_empty =
            tokens.rest.len() < after.len() && tokens.rest.trim_start_matches(is_in_key).starts_with('=');
        pairs.push((key, if is_empty { "" } else { tokens.take(char::is_whitespace) }));
    }
    pairs
}

/// The items of an array in the old (`1 2 3`) or the new (`[1, 2, 3]`) notation.
pub(super) fn items(value: &str) -> Vec<&str> {
    let is_separator = |character: char| character.is_whitespace() || ",[]".contains(character);
    value.split(is_separator).filter(|item| !item.is_empty()).collect()
}

struct Tokens<'a> {
    rest: &'a str,
    /// Marks that were once left open. They are plain text from then on, so no line is scanned many times.
    unclosed: Vec<char>,
}

impl<'a> Tokens<'a> {
    /// A quoted or bracketed token without its marks, or a bare one up to where `ends` holds.
    fn take(&mut self, ends: fn(char) -> bool) -> &'a str {
        let text = self.rest;
        let (token, rest) = match self.closing_mark() {
            Some(end) => (&text[1..end], &text[end + 1..]),
            None => text.split_at(text.find(ends).unwrap_or(text.len())),
        };
        self.rest = rest.trim_start();
        token
    }

    /// Where the mark that starts the rest is closed. Within brackets, marks in a quoted string do not count.
    fn closing_mark(&mut self) -> Option<usize> {
        let marks = [('"', '"'), ('\'', '\''), ('{', '}'), ('[', ']')];
        let (opening, closing) = marks
            .into_iter()
            .find(|(opening, _)| self.rest.starts_with(*opening) && !self.unclosed.contains(opening))?;
        let mut depth = 1;
        let mut is_quoted = false;
        let mut characters = self.rest.char_indices().skip(1);
        while let Some((index, character)) = characters.next() {
            match character {
                '\\' => _ = characters.next(),
                '"' if opening != closing => is_quoted = !is_quoted,
                _ if is_quoted => {}
                _ if character == closing && depth == 1 => return Some(index),
                _ if character == closing => depth -= 1,
                _ if character == opening => depth += 1,
                _ => {}
            }
        }
        self.unclosed.push(opening);
        None
    }
}

//! CSV tables of numbers, read and written with none of the command's code.

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub header: String,
    pub rows: Vec<Vec<f64>>,
}

impl Table {
    pub fn new(names: &[&str], rows: &[impl AsRef<[f64]>]) -> Self {
        Self { header: names.join(","), rows: rows.iter().map(|row| row.as_ref().to_vec()).collect() }
    }

    pub fn parse(text: &str) -> Self {
        let (header, rows) = text.split_once('\n').unwrap();
        let row = |line: &str| line.split(',').map(|field| field.parse().unwrap()).collect();
        Self { header: header.to_owned(), rows: rows.lines().map(row).collect() }
    }

    pub fn to_csv(&self) -> String {
        let line = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
        format!("{}\n{}", self.header, self.rows.iter().map(line).collect::<String>())
    }

    #[track_caller]
    pub fn column(&self, name: &str) -> Vec<f64> {
        let index = self.header.split(',').position(|other| other == name).expect(name);
        self.rows.iter().map(|row| row[index]).collect()
    }
}

/// The words of a line that are numbers.
pub fn numbers_in(line: &str) -> Vec<f64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

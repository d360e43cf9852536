//! Works out how an edge list is laid out: its delimiter, its header and the columns that matter.

use crate::error::Result;
use crate::formats::text::{Delimiter, MAX_TITLES, Row, Rows, Text, excerpt, is_comment, real};

/// Titles of the two ends, in lower case and without punctuation.
const ENDS: [[&str; 2]; 10] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["origin", "destination"],
    ["start", "end"],
    ["tail", "head"],
    ["1", "2"],
];

/// Words that a title may carry besides, as in `FromNodeId` or `node_1`.
const FILLERS: [&str; 4] = ["node", "vertex", "id", "name"];

const WEIGHTS: [&str; 9] = ["weight", "weights", "edgeweight", "w", "value", "cost", "capacity", "length", "count"];

/// Without titles, more columns than this (ends, weight and time) may be a matrix or adjacency lists.
const MAX_PLAIN_WIDTH: usize = 4;

pub(super) struct Layout<'a> {
    pub delimiter: Delimiter,
    pub header: Option<Row<'a>>,
    /// The first edge.
    pub first: Row<'a>,
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    pub notices: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn of(text: Text<'a>) -> Result<Self> {
        let options = text.input.options;
        let (delimiter, rows) = match options.chosen_delimiter()? {
            Some(delimiter) => (delimiter, delimiter.sample(text)),
            None => choose_delimiter(text),
        };
        let (header, first) = find_header(text, &rows);
        let Some(first) = rows.get(first).cloned() else {
            let (mut rows, mut row) = (Rows::new(text, text.all, delimiter), Row::default());
            while rows.read(&mut row)? {}
            return Err(text.cut_short("an edge: two vertices on a row"));
        };
        let header = header.map(|index| rows[index].clone());
        let top = header.as_ref().unwrap_or(&first);
        let notices = Vec::from_iter((rows[0].line.as_ptr() != top.line.as_ptr()).then(|| text.skipped(rows[0].line)));
        let header = header.or_else(|| commented_header(text, delimiter, &first));
        let mut layout = Self { delimiter, header, first, ends: [0, 1], weight: None, notices };
        layout.choose_columns(text)?;
        Ok(layout)
    }

    fn choose_columns(&mut self, text: Text) -> Result<()> {
        let options = text.input.options;
        let titled = self.header.as_ref().and_then(titled_ends);
        let top = self.header.as_ref().unwrap_or(&self.first);
        // pandas and R write their row numbers under an empty title.
        let skipped = usize::from(self.header.is_some() && top.value(0).is_empty());
        self.ends = match (&options.source_column, &options.target_column, titled) {
            (Some(source), Some(target), _) => [self.column(text, source)?, self.column(text, target)?],
            (_, _, Some(ends)) => ends,
            _ => {
                let most = if self.header.is_some() { 3 + skipped } else { MAX_PLAIN_WIDTH };
                let starts_with_index = self.header.is_some() && top.cells.len() > 2 && is_index(top.value(0));
                if starts_with_index || (top.cells.len() > most && !options.insists_on_edge_list()) {
                    let problem = format!("cannot tell which columns of {} hold an edge's ends", excerpt(top.line));
                    let fix = "pass --source-column and --target-column, or --format if this is no edge list";
                    return Err(text.error(top.line, format!("{problem}; {fix}")));
                }
                if self.header.is_some() {
                    let (line, shown) = (text.line(top.line), excerpt(top.line));
                    self.notices
                        .push(format!("line {line}: read {shown} as column titles, the first two being the ends"));
                }
                [skipped, skipped + 1]
            }
        };
        if self.ends[0] == self.ends[1] {
            return Err(text.error(top.line, "--source-column and --target-column name the same column"));
        }
        let by_title = |title: &&str| self.header.as_ref().and_then(|header| position(header, |found| found == *title));
        let by_place = titled.is_none() && self.ends == [skipped, skipped + 1] && top.cells.len() > skipped + 2;
        self.weight = match &options.weight_column {
            Some(column) => Some(self.column(text, column)?),
            None => (WEIGHTS.iter().filter_map(by_title).find(|column| !self.ends.contains(column)))
                .or(by_place.then_some(skipped + 2)),
        };
        if options.weighted && self.weight.is_none() && top.cells.len() > skipped + 2 {
            let problem = format!("cannot tell which column of {} holds the weights", excerpt(top.line));
            return Err(text.error(top.line, format!("{problem}; pass --weight-column")));
        }
        Ok(())
    }

    /// The column that the user calls `name`.
    fn column(&self, text: Text, name: &str) -> Result<usize> {
        let top = self.header.as_ref().unwrap_or(&self.first);
        let by_title = self.header.as_ref().and_then(|header| exact_position(header, name));
        let by_number = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < top.span);
        by_title.or_else(by_number).ok_or_else(|| {
            let problem = format!("{} has no column `{name}`", excerpt(top.line));
            text.error(top.line, format!("{problem}; expected a title, or a number from 1 to {}", top.span))
        })
    }
}

/// The delimiter that reveals known titles, or else splits most rows, if possible into numbers.
fn choose_delimiter(text: Text<'_>) -> (Delimiter, Vec<Row<'_>>) {
    let by_blanks = Delimiter::Blanks.sample(text);
    let is_value = |cell: &&str| cell.starts_with('{') || real(cell).is_some();
    let commas_are_in_values = by_blanks.iter().all(|row| {
        row.cells.iter().enumerate().all(|(column, cell)| !cell.contains(',') || (column >= 2 && is_value(cell)))
    });
    let merit = |(delimiter, rows): &(Delimiter, Vec<Row>)| {
        let most = |test: fn(&Row) -> bool| 2 * rows.iter().filter(|row| test(row)).count() > rows.len();
        let splits = most(|row| row.cells.len() >= 2) && !(*delimiter == Delimiter::Mark(b',') && commas_are_in_values);
        (
            known_header(text, rows).is_some(),
            splits,
            splits && most(is_numeric),
            !splits && *delimiter == Delimiter::Blanks,
        )
    };
    // Of equals the last wins, so the likeliest comes last.
    let samples = Delimiter::USUAL.into_iter().rev().map(|delimiter| (delimiter, delimiter.sample(text)));
    samples.max_by_key(merit).unwrap_or((Delimiter::Blanks, Vec::new()))
}

/// The places among `rows` of the header, if there is one, and of the first edge.
fn find_header(text: Text, rows: &[Row]) -> (Option<usize>, usize) {
    let choice = text.input.options.header;
    if let Some(header) = known_header(text, rows).filter(|_| choice != Some(false)) {
        return (Some(header), header + 1);
    }
    let is_lone_title = |row: &&Row| row.cells.len() == 1 && real(row.value(0)).is_none();
    let top = rows.iter().take(MAX_TITLES).take_while(is_lone_title).count();
    let top = if top == rows.len() { 0 } else { top };
    let has_titles = |header: usize| (Some(header), header + 1);
    match (choice, rows.get(top)) {
        (Some(true), Some(_)) => return has_titles(top),
        (None, Some(row)) if row.value(0).is_empty() && row.cells.len() > 2 => return has_titles(top),
        (None, Some(_)) => {}
        _ => return (None, top),
    }
    // Words above nothing but numbers are no edges.
    let numbers = rows.iter().position(is_numeric).filter(|&first| (top + 1..=MAX_TITLES).contains(&first));
    if let Some(first) = numbers.filter(|&first| rows[first..].iter().all(is_numeric)) {
        let is_wordy = |row: &Row| (0..2).all(|column| real(row.value(column)).is_none());
        let width = rows[first].cells.len();
        let is_set_apart = |row: &Row| row.cells.len() != width || text.below(row.line).starts_with(['\r', '\n']);
        let (last, above) = (&rows[first - 1], &rows[top..first - 1]);
        if above.iter().all(is_set_apart) && is_wordy(last) && last.cells.len() == width {
            return has_titles(first - 1);
        } else if rows[top..first].iter().all(|row| is_set_apart(row) && real(row.value(0)).is_none()) {
            return (None, first);
        }
    }
    let is_weighed = |row: &Row| real(row.value(2)).is_some();
    let titles_weights = rows[top].cells.len() > 2 && !is_weighed(&rows[top]) && !is_numeric(&rows[top]);
    let is_title = titles_weights && !rows[top].value(2).starts_with('{') && rows.len() > top + 1;
    if is_title && rows[top + 1..].iter().all(is_weighed) { has_titles(top) } else { (None, top) }
}

/// The row with the titles that the user gave, or else with the usual ones.
fn known_header(text: Text, rows: &[Row]) -> Option<usize> {
    let options = text.input.options;
    let given = [&options.source_column, &options.target_column, &options.weight_column];
    let titles: Vec<&String> = given.into_iter().flatten().filter(|name| name.parse::<usize>().is_err()).collect();
    let has_given = |row: &Row| !titles.is_empty() && titles.iter().all(|title| exact_position(row, title).is_some());
    let is_full = |row: &Row| rows.last().is_some_and(|last| last.cells.len() == row.cells.len());
    let mut edges_above = 0;
    // `node1,node2` is as likely an edge as a header, and `start,end` further down is an edge.
    rows.iter().take(MAX_TITLES + 1).take_while(|row| !is_numeric(row)).enumerate().position(|(index, row)| {
        let recurs = |column: usize| rows[index + 1..].iter().any(|other| other.cells.contains(&row.cells[column]));
        let is_beyond_doubt = |[source, _]: [usize; 2]| edges_above == 0 || simplified(row.value(source)) == "source";
        let found = titled_ends(row).is_some_and(|ends| is_beyond_doubt(ends) && !ends.into_iter().all(recurs));
        let is_numbered =
            titled_ends(row).is_some_and(|ends| ends.into_iter().any(recurs) && simplified(row.value(ends[0])) == "1");
        edges_above += usize::from(is_full(row) && !text.below(row.line).starts_with(['\r', '\n']));
        row.cells.len() >= 2 && (has_given(row) || (found && !is_numbered))
    })
}

/// Known titles in the comment just above the first edge, as NumPy and SNAP write them.
fn commented_header<'a>(text: Text<'a>, delimiter: Delimiter, first: &Row) -> Option<Row<'a>> {
    let comment = text.all[..text.offset(first.line)].lines().next_back().filter(|line| is_comment(line))?;
    let mut row = Row::default();
    Rows::new(text, comment.trim_start_matches(['#', '%', ' ']), delimiter).read(&mut row).ok()?;
    (row.cells.len() == first.cells.len() && titled_ends(&row).is_some()).then_some(row)
}

fn titled_ends(row: &Row) -> Option<[usize; 2]> {
    let is_title = |column: usize| real(row.value(column)).is_none();
    let titles: Vec<_> =
        (0..row.cells.len()).map(|column| is_title(column).then(|| simplified(row.value(column)))).collect();
    let find = |title: &str| titles.iter().position(|found| found.as_deref() == Some(title));
    ENDS.iter().find_map(|[source, target]| Some([find(source)?, find(target)?]))
}

fn position(header: &Row, matches: impl Fn(&str) -> bool) -> Option<usize> {
    (0..header.cells.len()).find(|&column| matches(&simplified(header.value(column))))
}

fn exact_position(header: &Row, title: &str) -> Option<usize> {
    (0..header.cells.len()).find(|&column| header.value(column).to_lowercase() == title.trim().to_lowercase())
}

fn simplified(title: &str) -> String {
    let letters = title.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase();
    FILLERS.iter().fold(letters, |title, filler| title.replace(filler, ""))
}

fn is_index(title: &str) -> bool {
    ["", "index", "edge", "no", "row"].contains(&simplified(title).as_str()) && !title.is_empty()
}

fn is_numeric(row: &Row) -> bool {
    (0..2).all(|column| row.value(column).parse::<f64>().is_ok_and(f64::is_finite))
}

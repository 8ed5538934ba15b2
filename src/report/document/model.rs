//! What a page is made of, and how one is put together.

/// How a piece of text is coloured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Good,
    Bad,
    Neutral,
}

/// A piece of a line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Inline {
    Text(String),
    /// `plain` is for the terminal, and `latex` for the other formats.
    Math {
        plain: String,
        latex: String,
    },
    Code(String),
    Strong(String),
    /// A link to a relative path. The terminal shows only the text.
    Link {
        text: String,
        target: String,
    },
    Status(Status, String),
    /// Advice that names a flag, a command or JSON. Only the terminal shows it, since it has no place in a paper.
    Hint(String),
}

impl Inline {
    pub(crate) fn math(plain: impl Into<String>, latex: impl Into<String>) -> Self {
        Self::Math { plain: plain.into(), latex: latex.into() }
    }

    pub(crate) fn code(text: impl Into<String>) -> Self {
        Self::Code(text.into())
    }

    pub(crate) fn strong(text: impl Into<String>) -> Self {
        Self::Strong(text.into())
    }

    pub(crate) fn link(text: impl Into<String>, target: impl Into<String>) -> Self {
        Self::Link { text: text.into(), target: target.into() }
    }

    /// The line must read well without it, so it brings its own space: `text!["It is cut.", Inline::hint(" See …")]`.
    pub(crate) fn hint(text: impl Into<String>) -> Self {
        Self::Hint(text.into())
    }

    pub(crate) fn good(text: impl Into<String>) -> Self {
        Self::Status(Status::Good, text.into())
    }

    pub(crate) fn bad(text: impl Into<String>) -> Self {
        Self::Status(Status::Bad, text.into())
    }

    pub(crate) fn neutral(text: impl Into<String>) -> Self {
        Self::Status(Status::Neutral, text.into())
    }

    pub(super) fn plain(&self) -> &str {
        match self {
            Self::Text(text)
            | Self::Math { plain: text, .. }
            | Self::Code(text)
            | Self::Strong(text)
            | Self::Hint(text)
            | Self::Link { text, .. }
            | Self::Status(_, text) => text,
        }
    }
}

/// Running text: a paragraph, a heading, an item or a cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Line(pub Vec<Inline>);

impl Line {
    /// Appends a string, an [`Inline`] or another line.
    pub(crate) fn push(&mut self, more: impl Into<Line>) {
        self.0.extend(more.into().0);
    }

    /// Without the advice that only a terminal shows.
    pub(crate) fn without_hints(mut self) -> Line {
        self.0.retain(|inline| !matches!(inline, Inline::Hint(_)));
        self
    }

    /// The text without any styling.
    pub(crate) fn plain(&self) -> String {
        self.0.iter().map(Inline::plain).collect()
    }
}

impl From<Inline> for Line {
    fn from(inline: Inline) -> Self {
        Self(vec![inline])
    }
}

impl From<Vec<Inline>> for Line {
    fn from(inlines: Vec<Inline>) -> Self {
        Self(inlines)
    }
}

macro_rules! from_strings {
    ($($string:ty),*) => {$(
        impl From<$string> for Inline {
            fn from(text: $string) -> Self {
                Self::Text(text.into())
            }
        }

        impl From<$string> for Line {
            fn from(text: $string) -> Self {
                Inline::from(text).into()
            }
        }
    )*};
}
from_strings!(&str, String, &String);

/// Joins strings, [`Inline`]s and lines into one [`Line`].
macro_rules! text {
    ($($part:expr),* $(,)?) => {
        $crate::report::document::Line(
            [$($crate::report::document::Line::from($part).0),*].concat()
        )
    };
}
pub(crate) use text;

/// Makes a row of a table, or the items of a list, from strings, [`Inline`]s and lines.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => {
        vec![$($crate::report::document::Line::from($cell)),*]
    };
}
pub(crate) use cells;

/// The side of its column that a cell keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Right,
}

/// A table with a header. Every row has a cell for each column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub(super) header: Vec<Line>,
    pub(super) align: Vec<Align>,
    pub(super) rows: Vec<Vec<Line>>,
}

impl Table {
    /// A table with no rows yet, aligned left.
    pub(crate) fn new(header: impl IntoIterator<Item = impl Into<Line>>) -> Self {
        let header = lines(header);
        Self { align: vec![Align::Left; header.len()], header, rows: Vec::new() }
    }

    /// Aligns these columns to the right: `.right(1..)` or `.right([0, 2])`, in rising order.
    pub(crate) fn right(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        let count = self.align.len();
        for column in columns.into_iter().take_while(|&column| column < count) {
            self.align[column] = Align::Right;
        }
        self
    }

    /// Appends a row, and fills it up with empty cells.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Line>>) {
        let mut row = lines(cells);
        debug_assert!(row.len() <= self.header.len(), "a row is longer than the header");
        row.resize(self.header.len(), Line::default());
        self.rows.push(row);
    }
}

fn lines(items: impl IntoIterator<Item = impl Into<Line>>) -> Vec<Line> {
    items.into_iter().map(Into::into).collect()
}

/// A part of a page.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PageBlock {
    /// Level 1 is the title.
    Heading(usize, Line),
    Paragraph(Line),
    List(Vec<Line>),
    Table(Table),
    Math {
        plain: String,
        latex: String,
    },
    /// A picture, which only Markdown files and HTML hold. `name` becomes part of its file's name.
    Figure {
        name: String,
        alt: String,
        svg: String,
    },
    /// Paragraphs, lists and displays that make up the statement of a theorem.
    Theorem(Document),
    /// A line of a scheme file, to be copied. The terminal does not wrap it.
    Code(String),
    /// The words under a picture, which are shown only where it is.
    Caption(Line),
}

/// A page.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Document {
    pub blocks: Vec<PageBlock>,
}

impl Document {
    /// A page that starts with a title. `Document::default()` has none.
    pub(crate) fn new(title: impl Into<Line>) -> Self {
        Self { blocks: vec![PageBlock::Heading(1, title.into())] }
    }

    pub(crate) fn push(&mut self, block: PageBlock) -> &mut Self {
        self.blocks.push(block);
        self
    }

    pub(crate) fn heading(&mut self, level: usize, line: impl Into<Line>) -> &mut Self {
        self.push(PageBlock::Heading(level, line.into()))
    }

    pub(crate) fn paragraph(&mut self, line: impl Into<Line>) -> &mut Self {
        self.push(PageBlock::Paragraph(line.into()))
    }

    pub(crate) fn list(&mut self, items: impl IntoIterator<Item = impl Into<Line>>) -> &mut Self {
        self.push(PageBlock::List(lines(items)))
    }

    pub(crate) fn table(&mut self, table: Table) -> &mut Self {
        self.push(PageBlock::Table(table))
    }

    pub(crate) fn math(&mut self, plain: impl Into<String>, latex: impl Into<String>) -> &mut Self {
        self.push(PageBlock::Math { plain: plain.into(), latex: latex.into() })
    }

    pub(crate) fn figure(&mut self, name: impl Into<String>, alt: impl Into<String>, svg: String) -> &mut Self {
        self.push(PageBlock::Figure { name: name.into(), alt: alt.into(), svg })
    }

    /// Puts another page's blocks right after the title.
    pub(crate) fn open_with(&mut self, other: Document) -> &mut Self {
        let place = usize::from(matches!(self.blocks.first(), Some(PageBlock::Heading(1, _))));
        self.blocks.splice(place..place, other.blocks);
        self
    }

    /// For formats without an environment: each theorem's blocks in its place, with the word "Theorem" before them.
    pub(super) fn with_theorems_opened(&self) -> Vec<PageBlock> {
        let opened = |block: &PageBlock| {
            let PageBlock::Theorem(statement) = block else { return vec![block.clone()] };
            let mut blocks = statement.blocks.clone();
            if let Some(PageBlock::Paragraph(first)) = blocks.first_mut() {
                *first = text![Inline::strong("Theorem."), " ", first.clone()];
            }
            blocks
        };
        self.blocks.iter().flat_map(opened).collect()
    }

    pub(crate) fn caption(&mut self, line: impl Into<Line>) -> &mut Self {
        self.push(PageBlock::Caption(line.into()))
    }

    pub(crate) fn append(&mut self, other: Document) -> &mut Self {
        self.blocks.extend(other.blocks);
        self
    }
}

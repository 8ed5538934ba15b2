//! A page as data, rendered for the terminal or as Markdown.

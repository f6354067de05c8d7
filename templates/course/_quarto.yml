project:
  type: book
  output-dir: _book

book:
  title: A short course on memory contention
  author: Your name
  chapters:
    - index.qmd
    - bandwidth.qmd
    - exercises.qmd

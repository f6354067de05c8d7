# These settings are added by tandem render --profile teacher.
project:
  output-dir: _book-teacher

book:
  subtitle: Teacher's edition, with solutions

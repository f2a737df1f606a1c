"""A plant's tables, read exactly or asked about.

    sheets --suggesting--> mapping --reading--> Plant --expanding--> Scenario

- `loading` is the front door for files of any format, `folders` for a folder of them, and `frames`
  for data frames. `drafting` is one pass over a shop's files, whose sheets `gathering` collects.
- `sheets` gives CSV, workbooks and frames as text. `table` finds a sheet's header.
- `suggesting` is the only code that guesses. What it is not sure of becomes a question.
- `mapping` says what each sheet, column and word means, and keeps the answers.
- `reading` is strict: the same sheets and mapping always give the same plant.
- `model` is the plant, `expanding` makes a scenario of it, and `sanity` refuses nonsense.
- `lifting` goes back from a scenario, and `converting` puts a plant on another clock.
- `previews` shows how a shop was read, and `worked_orders` how an order's times come about.
- `options` are answers given beforehand, and `template` writes an example.
"""

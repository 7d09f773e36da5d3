- rule:
    name: R001
    message: Keep a line to 120 characters. Move logic to the view or a tag.
    flags: re.MULTILINE
    patterns:
      - ^.{121,}$

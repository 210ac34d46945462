<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-llim">
    <comment>llim lossless image</comment>
    <glob pattern="*.llim"/>
    <magic priority="50">
      <match type="string" offset="0" value="\x8bLLIM\r\n\n"/>
    </magic>
  </mime-type>
</mime-info>

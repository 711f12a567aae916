<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-relgui">
    <comment>RelGUI project</comment>
    <sub-class-of type="application/json"/>
    <icon name="relgui"/>
    <glob pattern="*.relgui"/>
  </mime-type>
</mime-info>

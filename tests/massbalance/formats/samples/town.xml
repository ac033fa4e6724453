<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network>
  <attributes>
    <attribute name="coordinateReferenceSystem" class="java.lang.String">Atlantis</attribute>
  </attributes>
  <nodes>
    <node id="a" x="500000.0" y="5900000.0"/>
    <node id="Mühle" x="500400.0" y="5900000.0"/>
    <node id="b" x="500400.0" y="5900300.0"/>
  </nodes>
  <links capperiod="01:00:00" effectivecellsize="7.5">
    <link id="1" from="a" to="Mühle" length="400.0" freespeed="13.9" capacity="3600.0" permlanes="2.0" modes="car">
      <attributes>
        <attribute name="type" class="java.lang.String">primary</attribute>
      </attributes>
    </link>
    <link id="2" from="Mühle" to="b" length="300.0" freespeed="13.9" capacity="1250.5" permlanes="1.0" modes="car,bus"/>
    <link id="3" from="a" to="b" length="500.0" freespeed="8.3" capacity="600" permlanes="1.0" modes="car"/>
    <link id="4" from="b" to="a" length="500.0" freespeed="8.3" capacity="900" permlanes="1.0" modes="car"/>
  </links>
</network>

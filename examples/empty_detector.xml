<!-- For ddsim: a box of vacuum, in which the primary particles can be looked at. -->
<lccdd>
  <info name="empty" title="An empty detector" author="bbbrem" url="" status="example" version="1"/>
  <materials>
    <element name="H" formula="H" Z="1"><atom type="A" unit="g/mol" value="1.008"/></element>
    <!-- DD4hep needs both of these, and fills the world with the first. -->
    <material name="Air"><D type="density" unit="g/cm3" value="1e-24"/><fraction n="1" ref="H"/></material>
    <material name="Vacuum"><D type="density" unit="g/cm3" value="1e-24"/><fraction n="1" ref="H"/></material>
  </materials>
  <define>
    <constant name="world_x" value="30*m"/>
    <constant name="world_y" value="30*m"/>
    <constant name="world_z" value="30*m"/>
  </define>
  <!-- ddsim writes no event unless something is sensitive. -->
  <detectors>
    <detector id="1" name="Barrel" type="DD4hep_MultiLayerTracker" readout="BarrelHits">
      <layer id="1" inner_r="20*m" outer_z="1*cm"><slice material="Vacuum" thickness="1*mm" sensitive="yes"/></layer>
    </detector>
  </detectors>
  <readouts>
    <readout name="BarrelHits"><id>system:8,barrel:3,layer:4,slice:4</id></readout>
  </readouts>
</lccdd>

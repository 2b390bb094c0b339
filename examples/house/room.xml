<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="Room" guid="smolkg-room-1" generationTool="build.py">
  <CoSimulation modelIdentifier="room" canHandleVariableCommunicationStepSize="true"/>
  <ModelVariables>
    <ScalarVariable name="temperature" valueReference="0" causality="output" description="of the air, in °C"><Real/></ScalarVariable>
    <ScalarVariable name="power" valueReference="1" causality="input" description="of the heater, in W"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="outside" valueReference="2" causality="input" description="in °C"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="capacity" valueReference="3" causality="parameter" variability="fixed" description="in J/K"><Real start="1e6"/></ScalarVariable>
    <ScalarVariable name="loss" valueReference="4" causality="parameter" variability="fixed" description="in W/K"><Real start="50"/></ScalarVariable>
    <ScalarVariable name="initial" valueReference="5" causality="parameter" variability="fixed" description="in °C"><Real start="15"/></ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs><Unknown index="1"/></Outputs>
    <InitialUnknowns><Unknown index="1"/></InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>

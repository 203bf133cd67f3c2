<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unofficial_scvdr_copy:data_gmf:gmf00376</logical_identifier>
    <version_id>1.0</version_id>
    <title>Magellan SCVDR geometry matrix product GMF00376.1 (synthetic data)</title>
    <information_model_version>1.23.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
  </Identification_Area>
  <Observation_Area>
    <Time_Coordinates>
      <start_date_time nilReason="inapplicable" xsi:nil="true" />
      <stop_date_time nilReason="inapplicable" xsi:nil="true" />
    </Time_Coordinates>
    <Investigation_Area>
      <name>Magellan</name>
      <type>Mission</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:investigation:mission.magellan</lid_reference>
        <reference_type>data_to_investigation</reference_type>
      </Internal_Reference>
    </Investigation_Area>
    <Observing_System>
      <Observing_System_Component>
        <name>Magellan</name>
        <type>Host</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument_host:spacecraft.mgn</lid_reference>
          <reference_type>is_instrument_host</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
      <Observing_System_Component>
        <name>Magellan Radar System</name>
        <type>Instrument</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument:mgn.rdrs</lid_reference>
          <reference_type>is_instrument</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
    </Observing_System>
    <Target_Identification>
      <name>Venus</name>
      <type>Planet</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:target:planet.venus</lid_reference>
        <reference_type>data_to_target</reference_type>
      </Internal_Reference>
    </Target_Identification>
  </Observation_Area>
  <File_Area_Observational>
    <File>
      <file_name>gmf00376_1.dat</file_name>
      <file_size unit="byte">51942</file_size>
      <md5_checksum>531796d2cc26df431e40cc8f4ff14496</md5_checksum>
      <comment>GMF00376.1 of volume MG_2101. Migrated from PDS3 by scvdr 0.1.0; not an official PDS release.</comment>
    </File>
    <Header>
      <offset unit="byte">0</offset>
      <object_length unit="byte">20</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The primary SFDU label.</description>
    </Header>
    <Header>
      <offset unit="byte">20</offset>
      <object_length unit="byte">178</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The keyword SFDU.</description>
    </Header>
    <Table_Binary>
      <name>Geometry Matrix Header Table</name>
      <offset unit="byte">198</offset>
      <records>1</records>
      <Record_Binary>
        <fields>7</fields>
        <groups>1</groups>
        <record_length unit="byte">44</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_G_MATRICES</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>How many data records follow.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_DIM_ANGLE_VECTOR</name>
          <field_number>3</field_number>
          <field_location unit="byte">23</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Longest ANGLE_VECTOR in the file.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_DIM_RANGE_VECTOR</name>
          <field_number>4</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Longest RANGE_VECTOR in the file.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_DIM_FREQUENCY_VECTOR</name>
          <field_number>5</field_number>
          <field_location unit="byte">27</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Longest FREQUENCY_VECTOR in the file.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_DIM_ANGLE_RANGE_G_MATRIX</name>
          <field_number>6</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Longest ANGLE_RANGE_G_MATRIX in the file.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_DIM_ANGLE_FREQUENCY_G_MATRIX</name>
          <field_number>7</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Longest ANGLE_DOPPLER_G_MATRIX in the file.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>8</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">37</group_location>
          <group_length unit="byte">8</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
    <Table_Binary>
      <name>Geometry Matrix Data Table</name>
      <offset unit="byte">316</offset>
      <records>6</records>
      <Record_Binary>
        <fields>12</fields>
        <groups>11</groups>
        <record_length unit="byte">8592</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>G_MATRIX_ID_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Which G-matrix of the GMF, counted from 0.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ORBIT_NUMBER</name>
          <field_number>3</field_number>
          <field_location unit="byte">23</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Magellan orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BURST_NUMBER_WITHIN_ORBIT</name>
          <field_number>4</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Burst whose geometry the matrix describes.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>4</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">29</group_location>
          <group_length unit="byte">4</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>BURST_TIME</name>
          <field_number>5</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>When that burst was sent, in seconds since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NADIR_LATITUDE</name>
          <field_number>6</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Latitude below the spacecraft.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NADIR_LONGITUDE</name>
          <field_number>7</field_number>
          <field_location unit="byte">45</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Longitude below the spacecraft.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">49</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SPACECRAFT_POSITION</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <unit>KM</unit>
            <description>Venus-centred position, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>3</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">73</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SPACECRAFT_VELOCITY</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <unit>KM/SECOND</unit>
            <description>Venus-centred velocity, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>4</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">97</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>ALTIMETER_POINTING_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <description>Where the altimeter antenna points, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>5</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">121</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SAR_POINTING_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <description>Where the high-gain antenna points, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_ANGLES</name>
          <field_number>8</field_number>
          <field_location unit="byte">145</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Length of ANGLE_VECTOR.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_RANGES</name>
          <field_number>9</field_number>
          <field_location unit="byte">147</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Length of RANGE_VECTOR.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_FREQUENCIES</name>
          <field_number>10</field_number>
          <field_location unit="byte">149</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Length of FREQUENCY_VECTOR; odd.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HIGHEST_RANGE_ALIASING_INCLUDED</name>
          <field_number>11</field_number>
          <field_location unit="byte">151</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Orders of range ambiguity modelled.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HIGHEST_FREQ_ALIASING_INCLUDED</name>
          <field_number>12</field_number>
          <field_location unit="byte">153</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Orders of Doppler ambiguity modelled.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>6</group_number>
          <repetitions>18</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">155</group_location>
          <group_length unit="byte">18</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>7</group_number>
          <repetitions>26</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">173</group_location>
          <group_length unit="byte">104</group_length>
          <Field_Binary>
            <name>ANGLE_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>RADIANS</unit>
            <description>Upper edges of the angle bins; the first bin starts at 0.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>8</group_number>
          <repetitions>60</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">277</group_location>
          <group_length unit="byte">240</group_length>
          <Field_Binary>
            <name>RANGE_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>SECONDS</unit>
            <description>Upper edges of the delay bins; the first bin starts at 0.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>9</group_number>
          <repetitions>17</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">517</group_location>
          <group_length unit="byte">68</group_length>
          <Field_Binary>
            <name>FREQUENCY_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>HZ</unit>
            <description>Centres of the Doppler bins, symmetric about 0.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>10</group_number>
          <repetitions>1560</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">585</group_location>
          <group_length unit="byte">6240</group_length>
          <Field_Binary>
            <name>ANGLE_RANGE_G_MATRIX</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Response by delay (rows) and angle (columns), row after row.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>11</group_number>
          <repetitions>442</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">6825</group_location>
          <group_length unit="byte">1768</group_length>
          <Field_Binary>
            <name>ANGLE_DOPPLER_G_MATRIX</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Response by Doppler (rows) and angle (columns), row after row.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
  </File_Area_Observational>
</Product_Observational>

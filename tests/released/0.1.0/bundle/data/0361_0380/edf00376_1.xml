<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unofficial_scvdr_copy:data_edf:edf00376</logical_identifier>
    <version_id>1.0</version_id>
    <title>Magellan SCVDR emissivity product EDF00376.1 (synthetic data)</title>
    <information_model_version>1.23.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
  </Identification_Area>
  <Observation_Area>
    <Time_Coordinates>
      <start_date_time>1990-09-15T16:22:21.817000Z</start_date_time>
      <stop_date_time>1990-09-15T16:59:27.817000Z</stop_date_time>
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
      <file_name>edf00376_1.dat</file_name>
      <file_size unit="byte">62824</file_size>
      <md5_checksum>26905075472c3b3a1b5cd70b7250ac24</md5_checksum>
      <comment>EDF00376.1 of volume MG_2101. Migrated from PDS3 by scvdr 0.1.0; not an official PDS release.</comment>
    </File>
    <Header>
      <offset unit="byte">0</offset>
      <object_length unit="byte">20</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The primary SFDU label.</description>
    </Header>
    <Header>
      <offset unit="byte">20</offset>
      <object_length unit="byte">172</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The keyword SFDU.</description>
    </Header>
    <Table_Binary>
      <name>Emissivity Header Table</name>
      <offset unit="byte">192</offset>
      <records>1</records>
      <Record_Binary>
        <fields>28</fields>
        <groups>2</groups>
        <record_length unit="byte">92</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ORBIT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Magellan orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VERSION_NUMBER</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Version of the input orbit; seldom updated.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RADI_MAJOR_VERSION_NUMBER</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the RADI program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RADI_MINOR_VERSION_NUMBER</name>
          <field_number>5</field_number>
          <field_location unit="byte">31</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the RADI program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_DATA_RECORDS</name>
          <field_number>6</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>How many data records follow.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RADP_MAJOR_VERSION_NUMBER</name>
          <field_number>7</field_number>
          <field_location unit="byte">37</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the RADP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RADP_MINOR_VERSION_NUMBER</name>
          <field_number>8</field_number>
          <field_location unit="byte">39</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the RADP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ENGEX_MAJOR_VERSION_NUMBER</name>
          <field_number>9</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the ENGEX program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ENGEX_MINOR_VERSION_NUMBER</name>
          <field_number>10</field_number>
          <field_location unit="byte">43</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the ENGEX program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SABEX_MAJOR_VERSION_NUMBER</name>
          <field_number>11</field_number>
          <field_location unit="byte">45</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the SABEX program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SABEX_MINOR_VERSION_NUMBER</name>
          <field_number>12</field_number>
          <field_location unit="byte">47</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the SABEX program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RCOMP_MAJOR_VERSION_NUMBER</name>
          <field_number>13</field_number>
          <field_location unit="byte">49</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the RCOMP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RCOMP_MINOR_VERSION_NUMBER</name>
          <field_number>14</field_number>
          <field_location unit="byte">51</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the RCOMP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RADIATIVE_TRANSFER_MODEL_ID</name>
          <field_number>15</field_number>
          <field_location unit="byte">53</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the RATM program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>QUATERNION_COMPUTATION_METHOD</name>
          <field_number>16</field_number>
          <field_location unit="byte">55</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the attitude correction.</description>
        </Field_Binary>
        <Field_Binary>
          <name>TSKY_COMPUTATION_METHOD</name>
          <field_number>17</field_number>
          <field_location unit="byte">56</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the sky temperature model.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VENUS_DISK_BRIGHTNESS_COMP_METHOD</name>
          <field_number>18</field_number>
          <field_location unit="byte">57</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the model of the whole disc's brightness.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BEAM_EFFICIENCY_COMP_METHOD</name>
          <field_number>19</field_number>
          <field_location unit="byte">58</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the beam efficiency model.</description>
        </Field_Binary>
        <Field_Binary>
          <name>REFLECTIVITY_COMP_METHOD</name>
          <field_number>20</field_number>
          <field_location unit="byte">59</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the ground reflectivity model.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VARIANCE_ESTIMATION_COMP_METHOD</name>
          <field_number>21</field_number>
          <field_location unit="byte">60</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the error model.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SYSTEMATIC_ERROR_CORRECTION_METHOD</name>
          <field_number>22</field_number>
          <field_location unit="byte">61</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the systematic corrections.</description>
        </Field_Binary>
        <Field_Binary>
          <name>GEOMETRY_COMPUTATION_METHOD</name>
          <field_number>23</field_number>
          <field_location unit="byte">62</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the source of position and attitude.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SOURCE_OF_TELEMETRY_INFO</name>
          <field_number>24</field_number>
          <field_location unit="byte">63</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the telemetry's treatment.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>1</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">64</group_location>
          <group_length unit="byte">1</group_length>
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
          <name>VENUS_TEMPERATURE</name>
          <field_number>25</field_number>
          <field_location unit="byte">65</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Brightness temperature assumed for the whole disc.</description>
        </Field_Binary>
        <Field_Binary>
          <name>COSMIC_BACKGROUND_TEMPERATURE</name>
          <field_number>26</field_number>
          <field_location unit="byte">69</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Brightness temperature assumed for space.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BEAM_EFFICIENCY</name>
          <field_number>27</field_number>
          <field_location unit="byte">73</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Beam efficiency assumed for the antenna.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ANTENNA_RADIATION_EFFICIENCY</name>
          <field_number>28</field_number>
          <field_location unit="byte">77</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Radiation efficiency assumed for the antenna.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>12</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">81</group_location>
          <group_length unit="byte">12</group_length>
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
      <name>Emissivity Data Table</name>
      <offset unit="byte">354</offset>
      <records>260</records>
      <Record_Binary>
        <fields>32</fields>
        <groups>10</groups>
        <record_length unit="byte">240</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Serial number of the footprint within its orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SAB_NUMBER</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Burst header that holds the antenna reading.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FLAGS</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Processing flags, passed through undecoded.</description>
        </Field_Binary>
        <Field_Binary>
          <name>S_C_EMISSIVITY_EPOCH</name>
          <field_number>5</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>When it was measured, TDB since J2000.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">41</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>S_C_POSITION_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>KM</unit>
            <description>Venus-centred position, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">53</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>ALTIMETER_POINTING_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Where the altimeter antenna points, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>3</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">65</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>SAR_POINTING_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Where the high-gain antenna points, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_LATITUDE</name>
          <field_number>6</field_number>
          <field_location unit="byte">77</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Footprint latitude, north positive.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_LONGITUDE</name>
          <field_number>7</field_number>
          <field_location unit="byte">81</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Footprint longitude, 0 to 360 east.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AZIMUTH_FROM_FOOTPRINT_TO_S_C</name>
          <field_number>8</field_number>
          <field_location unit="byte">85</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Bearing of the spacecraft, clockwise from north.</description>
        </Field_Binary>
        <Field_Binary>
          <name>POLARIZATION</name>
          <field_number>9</field_number>
          <field_location unit="byte">89</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">2</field_length>
          <description>HH for horizontal, VV for vertical.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>4</group_number>
          <repetitions>2</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">91</group_location>
          <group_length unit="byte">2</group_length>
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
          <name>FOOTPRINT_PLANETARY_RADIUS</name>
          <field_number>10</field_number>
          <field_location unit="byte">93</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Planetary radius assumed at the footprint.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_INCIDENCE_ANGLE</name>
          <field_number>11</field_number>
          <field_location unit="byte">97</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Incidence angle where the beam meets the ground.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>5</group_number>
          <repetitions>10</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">101</group_location>
          <group_length unit="byte">10</group_length>
          <Field_Binary>
            <name>SAR_STATUS_FOR_PRECEDING_BURST</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Status bytes of the burst before the antenna's.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>6</group_number>
          <repetitions>10</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">111</group_location>
          <group_length unit="byte">10</group_length>
          <Field_Binary>
            <name>SAR_STATUS_FOR_ANTENNA_BURST</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Status bytes that go with the antenna reading.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>7</group_number>
          <repetitions>10</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">121</group_location>
          <group_length unit="byte">10</group_length>
          <Field_Binary>
            <name>SAR_STATUS_FOR_CALIBRATION_BURST</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Status bytes that go with the load reading.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>TRANSMITTER_A_FLAG</name>
          <field_number>12</field_number>
          <field_location unit="byte">131</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 for transmitter A, 0 for B.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RECEIVER_A_FLAG</name>
          <field_number>13</field_number>
          <field_location unit="byte">132</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 for receiver A, 0 for B.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ONU_A_FLAG</name>
          <field_number>14</field_number>
          <field_location unit="byte">133</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 for output network unit A, 0 for B.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>8</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">134</group_location>
          <group_length unit="byte">3</group_length>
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
          <name>CALIBRATED_RADIOMETRY_SIGNAL</name>
          <field_number>15</field_number>
          <field_location unit="byte">137</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Antenna minus load, in counts, before systematic corrections.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CORRECTED_RADIOMETRY_SIGNAL</name>
          <field_number>16</field_number>
          <field_location unit="byte">141</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Antenna minus load, in counts, after systematic corrections.</description>
        </Field_Binary>
        <Field_Binary>
          <name>COMPENSATED_CALIB_MEASUREMENT</name>
          <field_number>17</field_number>
          <field_location unit="byte">145</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Reading of the reference load, in counts.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RECEIVER_PHYSICAL_TEMPERATURE</name>
          <field_number>18</field_number>
          <field_location unit="byte">149</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Receiver's temperature, from telemetry.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SENSOR_INPUT_NOISE_TEMPERATURE</name>
          <field_number>19</field_number>
          <field_location unit="byte">153</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Noise temperature at the sensor's input.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>9</group_number>
          <repetitions>5</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">157</group_location>
          <group_length unit="byte">20</group_length>
          <Field_Binary>
            <name>CABLE_TEMPERATURE_SENSORS</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>K</unit>
            <description>Five readings along the antenna cable.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>HGA_ANTENNA_NOISE_TEMPERATURE</name>
          <field_number>20</field_number>
          <field_location unit="byte">177</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Noise temperature at the antenna, cable loss removed.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HGA_REFLECTOR_PHYSICAL_TEMP</name>
          <field_number>21</field_number>
          <field_location unit="byte">181</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Dish temperature, telemetry channel E-0100.</description>
        </Field_Binary>
        <Field_Binary>
          <name>S_BAND_FEED_PHYSICAL_TEMP</name>
          <field_number>22</field_number>
          <field_location unit="byte">185</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Feed temperature, telemetry channel E-0098.</description>
        </Field_Binary>
        <Field_Binary>
          <name>REFLECTED_SKY_TEMPERATURE</name>
          <field_number>23</field_number>
          <field_location unit="byte">189</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Brightness of the sky in the mirror direction.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SOLID_ANGLE_SUBTENDED_BY_VENUS</name>
          <field_number>24</field_number>
          <field_location unit="byte">193</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>RADIANS</unit>
          <description>How much of the spacecraft's sky Venus fills.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ONE_WAY_TRANSMISSION_RAY_PATH_TO_BIP</name>
          <field_number>25</field_number>
          <field_location unit="byte">197</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Modelled fraction of power that crosses the atmosphere.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SURFACE_PHYSICAL_TEMP</name>
          <field_number>26</field_number>
          <field_location unit="byte">201</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Modelled ground temperature at the assumed radius.</description>
        </Field_Binary>
        <Field_Binary>
          <name>UPWELLING_ATMOSPHERIC_EMISSION_T</name>
          <field_number>27</field_number>
          <field_location unit="byte">205</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Atmosphere's own emission toward the spacecraft.</description>
        </Field_Binary>
        <Field_Binary>
          <name>DOWNWELLING_ATMOSPHERIC_EMISSION_T</name>
          <field_number>28</field_number>
          <field_location unit="byte">209</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Atmosphere's own emission that the ground mirrors.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SURFACE_BRIGHTNESS_TEMP</name>
          <field_number>29</field_number>
          <field_location unit="byte">213</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Measured brightness temperature of the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SURFACE_BRIGHTNESS_TEMP_VARIANCE</name>
          <field_number>30</field_number>
          <field_location unit="byte">217</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Formal variance of the brightness temperature.</description>
        </Field_Binary>
        <Field_Binary>
          <name>EMISSIVITY</name>
          <field_number>31</field_number>
          <field_location unit="byte">221</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Microwave emissivity of the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>EMISSIVITY_VARIANCE</name>
          <field_number>32</field_number>
          <field_location unit="byte">225</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Formal variance of the emissivity.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>10</group_number>
          <repetitions>12</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">229</group_location>
          <group_length unit="byte">12</group_length>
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
  </File_Area_Observational>
</Product_Observational>

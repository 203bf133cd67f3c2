<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unofficial_scvdr_copy:data_anf:anf00376</logical_identifier>
    <version_id>1.0</version_id>
    <title>Magellan SCVDR altimetry inversion product ANF00376.1 (synthetic data)</title>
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
      <file_name>anf00376_1.dat</file_name>
      <file_size unit="byte">103246</file_size>
      <md5_checksum>5c6b730e22e2806ac5c1c1d75f42eae9</md5_checksum>
      <comment>ANF00376.1 of volume MG_2101. Migrated from PDS3 by scvdr 0.1.0; not an official PDS release.</comment>
    </File>
    <Header>
      <offset unit="byte">0</offset>
      <object_length unit="byte">20</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The primary SFDU label.</description>
    </Header>
    <Header>
      <offset unit="byte">20</offset>
      <object_length unit="byte">182</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The keyword SFDU.</description>
    </Header>
    <Table_Binary>
      <name>Altimetry Inversion Header Table</name>
      <offset unit="byte">202</offset>
      <records>1</records>
      <Record_Binary>
        <fields>22</fields>
        <groups>2</groups>
        <record_length unit="byte">72</record_length>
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
          <name>ORBIT_VERSION</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Version of the input orbit; seldom updated.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALTINV_MAJOR_VERSION_NUMBER</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the ALTINV program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALTINV_MINOR_VERSION_NUMBER</name>
          <field_number>5</field_number>
          <field_location unit="byte">31</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the ALTINV program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALT_MAJOR_VERSION_NUMBER</name>
          <field_number>6</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the ALT program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALT_MINOR_VERSION_NUMBER</name>
          <field_number>7</field_number>
          <field_location unit="byte">35</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the ALT program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>COVARIANCE_MATRIX_FLAG</name>
          <field_number>8</field_number>
          <field_location unit="byte">37</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 if records hold the upper triangle, 0 if the diagonal.</description>
        </Field_Binary>
        <Field_Binary>
          <name>INVERSION_METHOD_ID</name>
          <field_number>9</field_number>
          <field_location unit="byte">38</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the least-squares method.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VARIANCE_ESTIMATION_METHOD_ID</name>
          <field_number>10</field_number>
          <field_location unit="byte">39</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the method that weights the input.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CONSTRAINT_VARIANCE_METHOD_ID</name>
          <field_number>11</field_number>
          <field_location unit="byte">40</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the method that weights the smoothing.</description>
        </Field_Binary>
        <Field_Binary>
          <name>THERMAL_NOISE_METHOD_ID</name>
          <field_number>12</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the noise treatment.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NON_DELTA_SPECTRAL_FILTER_FLAG</name>
          <field_number>13</field_number>
          <field_location unit="byte">42</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 if the spectrum was filtered before inversion.</description>
        </Field_Binary>
        <Field_Binary>
          <name>DOPPLER_ROTATION_METHOD_ID</name>
          <field_number>14</field_number>
          <field_location unit="byte">43</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the treatment of stray Doppler shifts.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>1</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">44</group_location>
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
          <name>NUMBER_OF_DATA_RECORDS</name>
          <field_number>15</field_number>
          <field_location unit="byte">45</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>How many data records follow.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RANGE_ECHO_PROCESSING_ID</name>
          <field_number>16</field_number>
          <field_location unit="byte">49</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the echo's preparation.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAXIMUM_ANGLE_METHOD_ID</name>
          <field_number>17</field_number>
          <field_location unit="byte">50</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the rule for the largest angle solved.</description>
        </Field_Binary>
        <Field_Binary>
          <name>PULSE_COMPRESSION_ID</name>
          <field_number>18</field_number>
          <field_location unit="byte">51</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Code of the compression kernel.</description>
        </Field_Binary>
        <Field_Binary>
          <name>COMP_MAJOR_VERSION_ID</name>
          <field_number>19</field_number>
          <field_location unit="byte">53</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the COMP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>COMP_MINOR_VERSION_ID</name>
          <field_number>20</field_number>
          <field_location unit="byte">55</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the COMP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_NUMBER_OF_SOLUTION_ANGLES</name>
          <field_number>21</field_number>
          <field_location unit="byte">57</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Longest SCATTERING_FUNCTION in the file.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_NUMBER_OF_ELEMENTS_IN_CVM</name>
          <field_number>22</field_number>
          <field_location unit="byte">59</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Longest COVARIANCE_MATRIX in the file.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>12</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">61</group_location>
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
      <name>Altimetry Inversion Data Table</name>
      <offset unit="byte">352</offset>
      <records>84</records>
      <Record_Binary>
        <fields>47</fields>
        <groups>17</groups>
        <record_length unit="byte">1224</record_length>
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
          <name>BURST_NUMBER</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>ALT-EDR burst at the middle of those averaged.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FLAG_FIELDS</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Processing flags, passed through undecoded.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_TIME</name>
          <field_number>5</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>When the footprint's burst began, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>GROSS_DOPPLER_SHIFT</name>
          <field_number>6</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>HZ</unit>
          <description>Doppler shift from vertical motion; positive when descending.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">49</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SPACECRAFT_POSITION_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <unit>KM</unit>
            <description>Venus-centred position, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">73</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SPACECRAFT_VELOCITY_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <unit>KM/SECOND</unit>
            <description>Venus-centred velocity, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>3</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">97</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SUB_SPACECRAFT_POSITION_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <unit>KM</unit>
            <description>Nadir on a 6051 km sphere, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>4</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">121</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>ALTIMETRY_ANTENNA_BORESIGHT_VECTOR</name>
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
          <group_location unit="byte">145</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>SAR_ANTENNA_BORESIGHT_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBDouble</data_type>
            <field_length unit="byte">8</field_length>
            <description>Where the high-gain antenna points, inertial frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>BIN_0_ROUND_TRIP_TIME</name>
          <field_number>7</field_number>
          <field_location unit="byte">169</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Echo delay of the first range bin.</description>
        </Field_Binary>
        <Field_Binary>
          <name>INCREMENTAL_ROUND_TRIP_TIME</name>
          <field_number>8</field_number>
          <field_location unit="byte">177</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Further delay from the first range bin to the echo's peak.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LATITUDE_OF_NADIR</name>
          <field_number>9</field_number>
          <field_location unit="byte">185</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Footprint latitude, north positive.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LONGITUDE_OF_NADIR</name>
          <field_number>10</field_number>
          <field_location unit="byte">189</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Footprint longitude, 0 to 360 east.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALONG_TRACK_ALTIMETRY_FOOTPRINT</name>
          <field_number>11</field_number>
          <field_location unit="byte">193</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Rough footprint length, from the 3 dB beam.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CROSS_TRACK_ALTIMETRY_FOOTPRINT</name>
          <field_number>12</field_number>
          <field_location unit="byte">197</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Rough footprint width, from the 3 dB beam.</description>
        </Field_Binary>
        <Field_Binary>
          <name>PIONEER_VENUS_RADIUS_AT_NADIR</name>
          <field_number>13</field_number>
          <field_location unit="byte">201</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Planetary radius here according to Pioneer Venus.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FIRST_ALT_BURST_USED</name>
          <field_number>14</field_number>
          <field_location unit="byte">205</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Earliest burst in the averaged echo.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LAST_ALT_BURST_USED</name>
          <field_number>15</field_number>
          <field_location unit="byte">209</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Latest burst in the averaged echo.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_BURSTS_AVERAGED</name>
          <field_number>16</field_number>
          <field_location unit="byte">213</field_location>
          <data_type>UnsignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>How many bursts the echo averages.</description>
        </Field_Binary>
        <Field_Binary>
          <name>G_MATRIX_ID_NUMBER</name>
          <field_number>17</field_number>
          <field_location unit="byte">215</field_location>
          <data_type>UnsignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Which G-matrix of the GMF, counted from 0.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_ANGLES_IN_SOLUTION</name>
          <field_number>18</field_number>
          <field_location unit="byte">217</field_location>
          <data_type>UnsignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Length of SCATTERING_FUNCTION and SOLUTION_ANGLES.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_ELEMENTS_SAVED_IN_CVM</name>
          <field_number>19</field_number>
          <field_location unit="byte">219</field_location>
          <data_type>UnsignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Length of COVARIANCE_MATRIX.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SMOOTHING_FACTOR</name>
          <field_number>20</field_number>
          <field_location unit="byte">221</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Weight of the inversion's smoothness constraint.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CHI_SQUARE_RESIDUAL_FROM_SOLUTION</name>
          <field_number>21</field_number>
          <field_location unit="byte">225</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Misfit left by the inversion.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RMS_SURFACE_TILT_FROM_DATA</name>
          <field_number>22</field_number>
          <field_location unit="byte">229</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>RMS tilt from the solution; depends strongly on its length.</description>
        </Field_Binary>
        <Field_Binary>
          <name>THERMAL_NOISE_ESTIMATE</name>
          <field_number>23</field_number>
          <field_location unit="byte">233</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>WATTS</unit>
          <description>Noise power that the inversion solved for; tends to be high.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ESTIMATED_VARIANCE_OF_TN_SOL</name>
          <field_number>24</field_number>
          <field_location unit="byte">237</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>WATTS</unit>
          <description>Formal variance of THERMAL_NOISE_ESTIMATE.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SMALLEST_RANGE_DOPPLER_ARRAY_VALUE</name>
          <field_number>25</field_number>
          <field_location unit="byte">241</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>WATTS</unit>
          <description>Noise taken as the weakest range-Doppler cell; tends to be low.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_OF_SMALL_VALUES</name>
          <field_number>26</field_number>
          <field_location unit="byte">245</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>WATTS</unit>
          <description>Noise taken from range bins ahead of the peak.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MINIMUM_IN_RANGE_ECHO</name>
          <field_number>27</field_number>
          <field_location unit="byte">249</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>WATTS</unit>
          <description>Noise taken from the weakest range bin.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>6</group_number>
          <repetitions>16</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">253</group_location>
          <group_length unit="byte">16</group_length>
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
          <name>DOPPLER_CENTROID</name>
          <field_number>28</field_number>
          <field_location unit="byte">269</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>HZ</unit>
          <description>Centre frequency of the received spectrum.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VARIANCE_OF_DOPPLER_CENTROID</name>
          <field_number>29</field_number>
          <field_location unit="byte">273</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>HZ</unit>
          <description>Formal variance of DOPPLER_CENTROID.</description>
        </Field_Binary>
        <Field_Binary>
          <name>DOPPLER_ROTATION_USED_FOR_SOLUTION</name>
          <field_number>30</field_number>
          <field_location unit="byte">277</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>HZ</unit>
          <description>Spectrum shift applied, in whole 935 Hz bins.</description>
        </Field_Binary>
        <Field_Binary>
          <name>TRANSMITTER_A_FLAG</name>
          <field_number>31</field_number>
          <field_location unit="byte">281</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 for transmitter A, 0 for B.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RECEIVER_A_FLAG</name>
          <field_number>32</field_number>
          <field_location unit="byte">282</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 for receiver A, 0 for B.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>7</group_number>
          <repetitions>2</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">283</group_location>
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
          <name>END_TO_END_SYSTEM_CORRECTION</name>
          <field_number>33</field_number>
          <field_location unit="byte">285</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Whole-system attenuation from a closed-loop test.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CROSS_STRAPPING_CORRECTION</name>
          <field_number>34</field_number>
          <field_location unit="byte">289</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Loss when transmitter and receiver are of different sides.</description>
        </Field_Binary>
        <Field_Binary>
          <name>TRANSMITTER_POWER_CORRECTION</name>
          <field_number>35</field_number>
          <field_location unit="byte">293</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Power loss inferred from transmitter temperatures.</description>
        </Field_Binary>
        <Field_Binary>
          <name>TRANSMITTER_STAGE_1_TEMPERATURE</name>
          <field_number>36</field_number>
          <field_location unit="byte">297</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>First driver stage's temperature, from telemetry.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ONU_ALTIMETER_TEMPERATURE</name>
          <field_number>37</field_number>
          <field_location unit="byte">301</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Output network's temperature, from telemetry.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ATMOSPHERIC_ATTENUATION</name>
          <field_number>38</field_number>
          <field_location unit="byte">305</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Modelled loss in the atmosphere above nadir.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ANTENNA_PATTERN</name>
          <field_number>39</field_number>
          <field_location unit="byte">309</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Zero; the G-matrix already includes the pattern.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RECEIVER_TEMPERATURE</name>
          <field_number>40</field_number>
          <field_location unit="byte">313</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>K</unit>
          <description>Receiver's temperature, from telemetry.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RECEIVER_TEMPERATURE_ATTENUATION</name>
          <field_number>41</field_number>
          <field_location unit="byte">317</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Receiver loss that varies with temperature.</description>
        </Field_Binary>
        <Field_Binary>
          <name>COMMANDABLE_ATTENUATION_CODE</name>
          <field_number>42</field_number>
          <field_location unit="byte">321</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Front-end attenuator setting, three bits.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>8</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">322</group_location>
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
          <name>RECEIVER_COMMANDABLE_ATTENUATION</name>
          <field_number>43</field_number>
          <field_location unit="byte">325</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Loss at that attenuator setting.</description>
        </Field_Binary>
        <Field_Binary>
          <name>TOTAL_AMPLITUDE_CORRECTION</name>
          <field_number>44</field_number>
          <field_location unit="byte">329</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>All amplitude corrections together, as a loss.</description>
        </Field_Binary>
        <Field_Binary>
          <name>JPL_SYNC_CODE</name>
          <field_number>45</field_number>
          <field_location unit="byte">333</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Constant, hexadecimal 03915ED3.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>9</group_number>
          <repetitions>24</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">337</group_location>
          <group_length unit="byte">24</group_length>
          <Field_Binary>
            <name>BFQ_THRESHOLD_VALUES</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Quantizer thresholds of the SAR burst.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>10</group_number>
          <repetitions>2</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">361</group_location>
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
          <name>RADIOMETER_READING</name>
          <field_number>46</field_number>
          <field_location unit="byte">363</field_location>
          <data_type>UnsignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Raw radiometer count; antenna and load take turns.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>11</group_number>
          <repetitions>8</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">365</group_location>
          <group_length unit="byte">8</group_length>
          <Field_Binary>
            <name>RADAR_CLOCK</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Spacecraft clock, 52 bits.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>12</group_number>
          <repetitions>2</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">373</group_location>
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
        <Group_Field_Binary>
          <group_number>13</group_number>
          <repetitions>10</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">375</group_location>
          <group_length unit="byte">10</group_length>
          <Field_Binary>
            <name>BIT_FIELDS</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Radar status bits, passed through undecoded.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>BUFFER_MEMORY_CHECKOUT</name>
          <field_number>47</field_number>
          <field_location unit="byte">385</field_location>
          <data_type>UnsignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Flag of the buffer memory test.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>14</group_number>
          <repetitions>18</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">387</group_location>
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
          <group_number>15</group_number>
          <repetitions>17</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">405</group_location>
          <group_length unit="byte">68</group_length>
          <Field_Binary>
            <name>SCATTERING_FUNCTION</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Sigma-zero at each of SOLUTION_ANGLES.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>16</group_number>
          <repetitions>17</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">473</group_location>
          <group_length unit="byte">68</group_length>
          <Field_Binary>
            <name>SOLUTION_ANGLES</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>RADIANS</unit>
            <description>Incidence angles of SCATTERING_FUNCTION.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>17</group_number>
          <repetitions>171</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">541</group_location>
          <group_length unit="byte">684</group_length>
          <Field_Binary>
            <name>COVARIANCE_MATRIX</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Covariance of sigma-zero and noise: upper triangle by rows, or diagonal.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
  </File_Area_Observational>
</Product_Observational>
